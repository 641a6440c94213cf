import uuid

import django.utils.timezone
from django.db import migrations, models

import apps.notices.models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Confirmation",
            fields=[
                (
                    "mailbox",
                    models.TextField(
                        help_text="A keyed hash of its plainest spelling.",
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                (
                    "address",
                    models.TextField(
                        help_text="A keyed hash of the very spelling that it went to."
                    ),
                ),
                ("token", models.TextField(default=apps.notices.models.new_token, unique=True)),
                ("wallet", models.TextField(db_index=True)),
                ("has_role", models.BooleanField()),
                ("sent", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "is_unwanted",
                    models.BooleanField(default=False, help_text="If so, it stands for ever."),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Subscription",
            fields=[
                ("wallet", models.TextField(primary_key=True, serialize=False)),
                ("address", models.TextField()),
                ("is_confirmed", models.BooleanField(default=False)),
                (
                    "frequency",
                    models.TextField(
                        choices=[("at_once", "At once"), ("daily", "Once a day, in the morning")],
                        default="at_once",
                    ),
                ),
                ("language", models.TextField()),
                (
                    "zone",
                    models.TextField(
                        default="UTC", help_text="Whose morning a daily message comes in."
                    ),
                ),
                (
                    "token",
                    models.TextField(
                        default=apps.notices.models.new_token,
                        help_text="It unsubscribes.",
                        unique=True,
                    ),
                ),
                ("created", models.DateTimeField(default=django.utils.timezone.now)),
                ("scanned", models.DateTimeField(db_index=True, default=django.utils.timezone.now)),
                (
                    "digest_day",
                    models.DateField(
                        help_text="Of the last morning that was dealt with.", null=True
                    ),
                ),
                (
                    "was_refused",
                    models.BooleanField(default=False, help_text="By the mail server, last time."),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Told",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "wallet",
                        "key",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("wallet", models.TextField()),
                ("key", models.TextField()),
                (
                    "gone_since",
                    models.DateTimeField(help_text="When it stopped waiting.", null=True),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Mail",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, primary_key=True, serialize=False)),
                ("wallet", models.TextField(db_index=True)),
                ("address", models.TextField()),
                ("subject", models.TextField()),
                ("body", models.TextField()),
                ("stop_url", models.TextField(help_text="A POST to it stops further mail.")),
                ("created", models.DateTimeField(default=django.utils.timezone.now)),
                ("attempts", models.IntegerField(default=0)),
                (
                    "due",
                    models.DateTimeField(
                        default=django.utils.timezone.now,
                        help_text="Empty once it has gone.",
                        null=True,
                    ),
                ),
                ("problem", models.TextField(default="")),
            ],
            options={
                "indexes": [
                    models.Index(
                        condition=models.Q(("due__isnull", False)),
                        fields=["due"],
                        name="mail_waiting",
                    )
                ],
            },
        ),
    ]
