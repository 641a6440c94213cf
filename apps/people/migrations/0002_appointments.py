import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("authorities", "0001_initial"),
        ("people", "0001_initial"),
        ("sections", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Appointment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("wallet", models.TextField()),
                ("block", models.BigIntegerField()),
                ("appointer", models.TextField()),
                (
                    "replaced",
                    models.TextField(help_text="The key whose place it took, or the zero address."),
                ),
                (
                    "answer",
                    models.TextField(
                        choices=[
                            ("none", "None"),
                            ("accepted", "Accepted"),
                            ("declined", "Declined"),
                        ]
                    ),
                ),
                (
                    "authority",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="authorities.authority",
                    ),
                ),
                (
                    "section",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        help_text="Empty for an admin.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="sections.section",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("wallet", "authority", "section"),
                        name="one_appointment",
                        nulls_distinct=False,
                    )
                ],
            },
        ),
    ]
