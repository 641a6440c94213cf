"""What a test reads off a portal."""

from django.apps import apps
from prometheus_client.parser import text_string_to_metric_families

from apps.ledger.models import Projected


def the_copy():
    def rows(model):
        names = [field.attname for field in model._meta.concrete_fields if not field.auto_created]
        return sorted(map(str, model.objects.values_list(*names)))

    return {model: rows(model) for model in apps.get_models() if issubclass(model, Projected)}


def metrics(client):
    families = text_string_to_metric_families(client.get("/metrics").text)
    return {
        (each.name, *each.labels.values()): each.value
        for family in families
        for each in family.samples
    }
