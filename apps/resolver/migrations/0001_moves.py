from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Move",
            fields=[
                (
                    "start",
                    models.TextField(
                        help_text="That of the range.", primary_key=True, serialize=False
                    ),
                ),
                (
                    "old_resolver",
                    models.TextField(default="", help_text="Where its unknown names are sent."),
                ),
                (
                    "shoulders",
                    models.JSONField(default=list, help_text="On which EZID's clients may mint."),
                ),
            ],
        ),
    ]
