import django.db.models.deletion
import django.db.models.functions.datetime
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("bulk", "0004_undo_and_row_texts"),
        ("ledger", "0004_withheld_requests"),
        ("sections", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="JobRecord",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "job", "noid", blank=True, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("noid", models.TextField(db_collation="C")),
                (
                    "job",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="selected",
                        to="bulk.job",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Selected",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "wallet",
                        "section",
                        "noid",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("wallet", models.TextField()),
                ("noid", models.TextField(db_collation="C")),
                (
                    "time",
                    models.DateTimeField(db_default=django.db.models.functions.datetime.Now()),
                ),
                (
                    "section",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="sections.section",
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="job",
            name="seen_as",
            field=models.TextField(
                db_default="untracked",
                default="",
                help_text="Its state when its curator last looked.",
            ),
        ),
        migrations.AddField(
            model_name="row",
            name="survivor",
            field=models.TextField(
                db_default="", help_text="The noid that a merge makes it lead to."
            ),
        ),
        migrations.AlterField(
            model_name="job",
            name="kind",
            field=models.TextField(
                choices=[
                    ("import", "Import"),
                    ("harvest", "Harvest"),
                    ("relink", "Change of address"),
                    ("withdraw", "Withdrawal"),
                    ("reserve", "Reservation"),
                    ("undo", "Undo"),
                    ("edit", "Change of a field"),
                    ("restore", "Restoration"),
                    ("transfer", "Transfer to another section"),
                    ("merge", "Merging of duplicates"),
                ]
            ),
        ),
        migrations.AddIndex(
            model_name="job",
            index=models.Index(fields=["signer", "-created"], name="job_by_signer"),
        ),
    ]
