from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("people", "0002_appointments"),
    ]

    operations = [
        migrations.CreateModel(
            name="Grant",
            fields=[
                ("wallet", models.TextField(primary_key=True, serialize=False)),
                ("application", models.UUIDField()),
                ("time", models.DateTimeField(auto_now=True)),
            ],
        ),
        migrations.AddField(
            model_name="application",
            name="contact",
            field=models.TextField(
                db_default="", default="", help_text="How to reach the applicant."
            ),
        ),
    ]
