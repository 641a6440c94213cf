import uuid

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("ledger", "0001_initial"),
        ("services", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="token",
            name="has_lost_sponsor",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="token",
            name="maker",
            field=models.TextField(
                default="", help_text="Empty for one made before makers were kept."
            ),
        ),
        migrations.AddField(
            model_name="token",
            name="sponsor",
            field=models.TextField(
                default="",
                help_text="The admin who made or last confirmed it. Empty if that is not known.",
            ),
        ),
        migrations.AddField(
            model_name="token",
            name="sponsored_in",
            field=models.BigIntegerField(default=0, help_text="The copy's last block then."),
        ),
        migrations.CreateModel(
            name="Approval",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, primary_key=True, serialize=False)),
                (
                    "subject",
                    models.TextField(
                        choices=[
                            ("new token", "New Token"),
                            ("token", "Token"),
                            ("schedule", "Schedule"),
                        ]
                    ),
                ),
                (
                    "item",
                    models.BigIntegerField(
                        default=0, help_text="The id of the token or the schedule."
                    ),
                ),
                ("signer", models.TextField()),
                ("summary", models.TextField()),
                ("deadline", models.BigIntegerField()),
                ("signature", models.BinaryField(default=b"")),
                (
                    "service",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="approvals",
                        to="services.service",
                    ),
                ),
            ],
        ),
        # So that a rebuild does not stop them for an admin who left long ago.
        migrations.RunSQL(
            "UPDATE services_token SET sponsored_in = (SELECT block FROM ledger_cursor)",
            migrations.RunSQL.noop,
        ),
    ]
