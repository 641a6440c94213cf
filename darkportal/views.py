from django.conf import settings
from django.db import DatabaseError
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from apps.ledger import health


def page_context(request: HttpRequest) -> dict[str, bool]:
    return {"is_demo": settings.DEMO, "wallets_can_send": bool(settings.CHAIN_PUBLIC_RPC_URL)}


@require_safe
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    """200 for as long as ARKs resolve, which they do without a node."""
    try:
        return JsonResponse(health.report())
    except DatabaseError:
        return JsonResponse({"status": "down"}, status=503)
