from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("history", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="BacklogEntry",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "index",
                        "noid",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("index", models.TextField()),
                ("noid", models.TextField(db_collation="C")),
                ("error", models.TextField(default="", help_text="Empty until it has been tried.")),
                ("due", models.DateTimeField(db_index=True)),
            ],
        ),
    ]
