"""Sets Django up for the commands that use the apps' code but no portal or database."""

import os

import django


def set_up_django() -> None:
    """Sets Django up with no database, so that models can be imported."""
    os.environ["DJANGO_SETTINGS_MODULE"] = "darkportal.settings"
    os.environ.pop("DATABASE_URL", None)
    django.setup()
