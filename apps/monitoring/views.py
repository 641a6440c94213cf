"""Serves the health check, the Prometheus metrics and the public status page."""

from django.db import DatabaseError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, generate_latest

from apps.authorities.models import Authority
from apps.ledger.models import Registry
from apps.monitoring import status
from apps.monitoring.metrics import Portal
from apps.records.models import Status, Tally


@require_safe
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    """Answers a health probe with the portal's status as JSON, or with 503 if the database fails.

    The code is 200 for as long as ARKs resolve, which they do without a node.
    """
    try:
        return JsonResponse(status.report())
    except DatabaseError:
        return JsonResponse({"status": "down"}, status=503)


@require_safe
@never_cache
def metrics(request: HttpRequest) -> HttpResponse:
    collectors = CollectorRegistry()
    collectors.register(Portal())
    return HttpResponse(generate_latest(collectors), CONTENT_TYPE_LATEST)


@require_safe
@never_cache
def network(request: HttpRequest) -> HttpResponse:
    """Shows the public page about the registry, its size and the portal's current problems."""
    report = status.report()
    context = {
        **report,
        "explanations": [status.PROBLEMS[name] for name in report["problems"]],
        "registry": Registry.objects.get(),
        "records": Tally.total(status=Status.PUBLIC),
        "authorities": Authority.objects.count(),
    }
    return render(request, "monitoring/network.html", context)
