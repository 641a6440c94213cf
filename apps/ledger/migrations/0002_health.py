import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("ledger", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Audit",
            fields=[
                ("id", models.SmallIntegerField(default=1, primary_key=True, serialize=False)),
                (
                    "last_block",
                    models.BigIntegerField(default=0, help_text="Whose header was looked at."),
                ),
                ("last_authority", models.BigIntegerField(default=0)),
                ("last_noid", models.TextField(default="")),
                (
                    "records_due",
                    models.DateTimeField(
                        default=django.utils.timezone.now, help_text="When their next round is."
                    ),
                ),
                (
                    "agreed",
                    models.DateTimeField(
                        help_text="When a turn last found nothing wrong.", null=True
                    ),
                ),
                ("mismatch", models.TextField(default="")),
                (
                    "is_rebuild_futile",
                    models.BooleanField(
                        default=False,
                        help_text="Set by a rebuild, so that one mismatch does not cause many.",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="HiddenBlock",
            fields=[
                ("number", models.BigIntegerField(primary_key=True, serialize=False)),
                (
                    "is_read",
                    models.BooleanField(
                        default=False, help_text="Whether the copy has its events."
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Pulse",
            fields=[
                ("process", models.TextField(primary_key=True, serialize=False)),
                ("time", models.DateTimeField()),
            ],
        ),
        migrations.AddField(
            model_name="registry",
            name="caught_up",
            field=models.DateTimeField(help_text="When the copy last had every block.", null=True),
        ),
        migrations.AddField(
            model_name="registry",
            name="follower_problem",
            field=models.TextField(default="", help_text="Why its last step failed."),
        ),
        migrations.AddField(
            model_name="registry",
            name="head_since",
            field=models.DateTimeField(
                default=django.utils.timezone.now, help_text="When `head` last changed."
            ),
        ),
        migrations.AddField(
            model_name="registry",
            name="is_halted",
            field=models.BooleanField(default=False, help_text="As the follower last found."),
        ),
        migrations.AddField(
            model_name="registry",
            name="joined_in",
            field=models.BigIntegerField(
                default=0,
                help_text="The chain's last block when this portal joined, or left format 1.",
            ),
        ),
        # So that the roles held today need no accepting. A stuck follower is behind the head.
        migrations.RunSQL(
            "UPDATE ledger_registry SET joined_in = greatest(head, (SELECT block FROM ledger_cursor))",
            migrations.RunSQL.noop,
        ),
    ]
