"""For the commands that use the apps' code with no portal."""

import os

import django


def set_up_django() -> None:
    """Models can be imported only after this."""
    os.environ["DJANGO_SETTINGS_MODULE"] = "darkportal.settings"
    os.environ.pop("DATABASE_URL", None)
    django.setup()
