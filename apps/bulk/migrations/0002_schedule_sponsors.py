from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("ledger", "0001_initial"),
        ("bulk", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="schedule",
            name="has_lost_sponsor",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="schedule",
            name="sponsor",
            field=models.TextField(
                default="",
                help_text="The admin who made or last confirmed it. Empty if that is not known.",
            ),
        ),
        migrations.AddField(
            model_name="schedule",
            name="sponsored_in",
            field=models.BigIntegerField(default=0, help_text="The copy's last block then."),
        ),
        # So that a rebuild does not stop them for an admin who left long ago.
        migrations.RunSQL(
            "UPDATE bulk_schedule SET sponsored_in = (SELECT block FROM ledger_cursor)",
            migrations.RunSQL.noop,
        ),
    ]
