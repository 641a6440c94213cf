from django.apps import AppConfig


class ServiceAccountsConfig(AppConfig):
    name = "apps.service_accounts"
    label = "services"  # its tables, migrations and backups are named by this
