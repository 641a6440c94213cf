from django.apps import AppConfig


class LinkCheckConfig(AppConfig):
    name = "apps.linkcheck"
    label = "health"  # its tables, migrations and backups are named by this
