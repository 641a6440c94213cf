import django.utils.timezone
from django.db import migrations, models

import apps.ezid.models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Download",
            fields=[
                (
                    "id",
                    models.TextField(
                        default=apps.ezid.models.new_secret, primary_key=True, serialize=False
                    ),
                ),
                ("token", models.TextField(help_text="The digest of the token that asked.")),
                ("parameters", models.TextField(help_text="As a query string.")),
                ("created", models.DateTimeField(default=django.utils.timezone.now)),
            ],
        ),
    ]
