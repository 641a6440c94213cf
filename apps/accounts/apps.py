from django.apps import AppConfig
from django.urls import register_converter
from django.urls.converters import StringConverter


class AddressConverter(StringConverter):
    """Matches a wallet's address in a URL path."""

    regex = "0x[0-9a-fA-F]{40}"


class AccountsConfig(AppConfig):
    name = "apps.accounts"

    def ready(self) -> None:
        register_converter(AddressConverter, "address")
