from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("history", "0002_backlog"),
        ("search", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Claim",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "key", "noid", blank=True, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("key", models.BigIntegerField()),
                ("noid", models.TextField(db_collation="C")),
                ("version", models.BigIntegerField()),
            ],
            options={
                "indexes": [models.Index(fields=["noid"], name="claim_by_record")],
            },
        ),
        # Only a record with several versions can have claims. The follower works them out.
        migrations.RunSQL(
            "INSERT INTO history_backlogentry (index, noid, error, due) "
            "SELECT 'claims', noid, '', now() FROM records_record WHERE version > 1",
            migrations.RunSQL.noop,
        ),
    ]
