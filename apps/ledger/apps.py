from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules


class LedgerConfig(AppConfig):
    name = "apps.ledger"

    def ready(self) -> None:
        """Imports each app's projector, index and signal receivers, which registers them."""
        autodiscover_modules("projector", "index", "receivers")
