from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("health", "0001_initial"),
        ("records", "0003_handovers"),
    ]

    operations = [
        migrations.CreateModel(
            name="ListVisit",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "wallet",
                        "section",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("wallet", models.TextField()),
                ("section", models.BigIntegerField()),
                ("time", models.DateTimeField()),
            ],
        ),
        migrations.AddField(
            model_name="link",
            name="broken_at",
            field=models.DateTimeField(help_text="When it was last found to be broken.", null=True),
        ),
        migrations.AddIndex(
            model_name="link",
            index=models.Index(
                condition=models.Q(("state", "broken")),
                fields=["broken_at"],
                name="link_newly_broken",
            ),
        ),
    ]
