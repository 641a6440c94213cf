import django.contrib.postgres.indexes
import django.contrib.postgres.search
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("search", "0003_added_fields"),
    ]

    operations = [
        migrations.CreateModel(
            name="FacetTally",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "section",
                        "is_listed",
                        "status",
                        "facet",
                        "value",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("section", models.BigIntegerField()),
                ("is_listed", models.BooleanField()),
                ("status", models.TextField(db_collation="C")),
                ("facet", models.TextField(db_collation="C")),
                ("value", models.TextField(db_collation="C")),
                ("records", models.BigIntegerField()),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Reindexing",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("last_noid", models.TextField(db_collation="C", default="")),
            ],
        ),
        migrations.CreateModel(
            name="UnlistedEntry",
            fields=[
                ("noid", models.TextField(db_collation="C", primary_key=True, serialize=False)),
                (
                    "place",
                    models.BigIntegerField(
                        help_text="Orders records by their last change.", unique=True
                    ),
                ),
                (
                    "terms",
                    django.contrib.postgres.search.SearchVectorField(
                        help_text="Its words, and a term for each filter that it passes."
                    ),
                ),
                (
                    "title",
                    models.TextField(
                        db_collation="C", help_text="Its start, folded.", db_default=""
                    ),
                ),
                (
                    "issued",
                    models.IntegerField(help_text="As in 20210600, for June 2021.", null=True),
                ),
                ("created", models.DateTimeField(null=True)),
                ("section", models.BigIntegerField(null=True)),
                ("status", models.TextField(db_collation="C", db_default="")),
                ("resource_type", models.TextField(db_collation="C", db_default="")),
                ("resource_subtype", models.TextField(db_collation="C", db_default="")),
                ("year", models.TextField(db_collation="C", db_default="")),
                ("language", models.TextField(db_collation="C", db_default="")),
                ("license", models.TextField(db_collation="C", db_default="")),
                ("access", models.TextField(db_collation="C", db_default="")),
                (
                    "missing",
                    models.TextField(
                        db_collation="C",
                        help_text="A letter for each main field that it lacks.",
                        db_default="",
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="entry",
            name="access",
            field=models.TextField(db_collation="C", db_default=""),
        ),
        migrations.AddField(
            model_name="entry",
            name="created",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="entry",
            name="issued",
            field=models.IntegerField(help_text="As in 20210600, for June 2021.", null=True),
        ),
        migrations.AddField(
            model_name="entry",
            name="language",
            field=models.TextField(db_collation="C", db_default=""),
        ),
        migrations.AddField(
            model_name="entry",
            name="license",
            field=models.TextField(db_collation="C", db_default=""),
        ),
        migrations.AddField(
            model_name="entry",
            name="missing",
            field=models.TextField(
                db_collation="C",
                help_text="A letter for each main field that it lacks.",
                db_default="",
            ),
        ),
        migrations.AddField(
            model_name="entry",
            name="resource_subtype",
            field=models.TextField(db_collation="C", db_default=""),
        ),
        migrations.AddField(
            model_name="entry",
            name="resource_type",
            field=models.TextField(db_collation="C", db_default=""),
        ),
        migrations.AddField(
            model_name="entry",
            name="section",
            field=models.BigIntegerField(null=True),
        ),
        migrations.AddField(
            model_name="entry",
            name="status",
            field=models.TextField(db_collation="C", db_default=""),
        ),
        migrations.AddField(
            model_name="entry",
            name="title",
            field=models.TextField(db_collation="C", help_text="Its start, folded.", db_default=""),
        ),
        migrations.AddField(
            model_name="entry",
            name="year",
            field=models.TextField(db_collation="C", db_default=""),
        ),
        migrations.AddIndex(
            model_name="entry",
            index=models.Index(fields=["title", "place"], name="entry_by_title"),
        ),
        migrations.AddIndex(
            model_name="entry",
            index=models.Index(fields=["created", "place"], name="entry_by_creation"),
        ),
        migrations.AddIndex(
            model_name="entry",
            index=models.Index(fields=["issued", "place"], name="entry_earliest_first"),
        ),
        migrations.AddIndex(
            model_name="entry",
            index=models.Index(
                models.OrderBy(models.F("issued"), descending=True, nulls_last=True),
                models.OrderBy(models.F("place"), descending=True),
                name="entry_latest_first",
            ),
        ),
        migrations.AddIndex(
            model_name="unlistedentry",
            index=django.contrib.postgres.indexes.GinIndex(fields=["terms"], name="unlisted_terms"),
        ),
        migrations.AddIndex(
            model_name="unlistedentry",
            index=models.Index(fields=["title", "place"], name="unlisted_by_title"),
        ),
        migrations.AddIndex(
            model_name="unlistedentry",
            index=models.Index(fields=["created", "place"], name="unlisted_by_creation"),
        ),
        migrations.AddIndex(
            model_name="unlistedentry",
            index=models.Index(fields=["issued", "place"], name="unlisted_earliest_first"),
        ),
        migrations.AddIndex(
            model_name="unlistedentry",
            index=models.Index(
                models.OrderBy(models.F("issued"), descending=True, nulls_last=True),
                models.OrderBy(models.F("place"), descending=True),
                name="unlisted_latest_first",
            ),
        ),
        # The follower then fills in the new columns, while search keeps answering.
        migrations.RunSQL(
            "INSERT INTO search_reindexing (last_noid) SELECT '' FROM records_record LIMIT 1",
            migrations.RunSQL.noop,
        ),
    ]
