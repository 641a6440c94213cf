from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("records", "0002_suppressions_and_private_texts"),
        ("sections", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="draft",
            name="author",
            field=models.TextField(
                db_default="", default="", help_text="To whom it is handed back."
            ),
        ),
        migrations.AddField(
            model_name="draft",
            name="handed",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="draft",
            name="handed_by",
            field=models.TextField(db_default="", default=""),
        ),
        migrations.AddField(
            model_name="draft",
            name="handover",
            field=models.TextField(
                choices=[
                    ("", "None"),
                    ("offered", "Offered"),
                    ("taken", "Taken"),
                    ("returned", "Returned"),
                    ("left", "Left"),
                ],
                db_default="",
                default="",
            ),
        ),
        migrations.AddField(
            model_name="draft",
            name="note",
            field=models.TextField(db_default="", default=""),
        ),
        migrations.AddIndex(
            model_name="draft",
            index=models.Index(
                condition=models.Q(("handover", ""), _negated=True),
                fields=["section"],
                name="draft_handed",
            ),
        ),
    ]
