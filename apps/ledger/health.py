"""Reports on the health of the chain, the background processes and the outbox."""

import threading
import time
from datetime import timedelta
from functools import lru_cache
from typing import Any

from django.db.models import Exists, Min, OuterRef, Q
from django.utils import timezone

from apps.ledger import copy_freshness, copy_repair, heartbeats
from apps.ledger.models import Cursor, Part, Registry, Request
from apps.ledger.node_pool import Nodes, configured_node

LONGEST_WAIT = timedelta(seconds=90)
# If the follower is silent for longer, what it last saw of the nodes no longer counts as current.
FOLLOWERS_WORD_HOLDS = timedelta(seconds=15)
SURVEY_SECONDS = 5

_surveying = threading.Lock()


def report() -> dict[str, Any]:
    """Returns figures on the chain, the copy and the outbox, with the names of any problems.

    It asks the nodes only if the follower is silent.
    """
    registry = Registry.objects.get()
    indexed = Cursor.objects.get().block
    silences = heartbeats.silences()
    heads = registry.node_heads
    is_reachable = registry.is_reachable
    if silences[heartbeats.FOLLOWER] > FOLLOWERS_WORD_HOLDS:
        heads = _heads_now()
        is_reachable = any(head is not None for head in heads)
        registry.head = max([registry.head, *filter(None, heads)])
    waiting = Request.objects.filter(state=Request.State.REGISTERING)
    now = timezone.now()
    oldest = waiting.aggregate(oldest=Min("accepted", default=now))["oldest"]
    lag = max(registry.head - indexed, 0)
    is_lag_lasting = now - (registry.caught_up or registry.head_since) > LONGEST_WAIT
    found = {
        "node_unreachable": not is_reachable,
        "chain_halted": registry.is_halted,
        "follower_failing": bool(registry.follower_problem),
        "copy_behind": lag > 0 and is_lag_lasting,
        "copy_differs": bool(copy_repair.doubt()),
        "relayer_refused": bool(registry.relayer_problem) and waiting.exists(),
        "write_waiting": _is_a_write_stalled(),
    }
    for process, silence in silences.items():
        found[f"{process}_dead"] = silence >= heartbeats.DEAD_AFTER
    problems = [name for name, is_found in found.items() if is_found]
    return {
        "status": "degraded" if problems else "ok",
        "problems": problems,
        "node_reachable": registry.is_reachable,
        "node_heads": heads,
        "relayer_problem": registry.relayer_problem,
        "indexed_block": indexed,
        "index_lag_blocks": lag,
        "outbox_requests": waiting.count(),
        "outbox_age_seconds": round((now - oldest).total_seconds()),
    }


def _is_a_write_stalled() -> bool:
    """Tells whether a request that the portal relays has waited too long to be registered.

    A long batch that is making progress does not count. Nor does a request that its signer says
    they have sent themselves.
    """
    long_ago = timezone.now() - LONGEST_WAIT
    relayed = Request.objects.filter(state=Request.State.REGISTERING, own_transaction="")
    applied = Part.objects.filter(request=OuterRef("id")).exclude(transaction="")
    is_still = Q(updated__lt=long_ago) | ~Exists(applied)
    return relayed.filter(is_still, accepted__lt=long_ago).exists()


def _heads_now() -> list[int | None]:
    """Returns each node's latest block number, asking the nodes every few seconds at most."""
    nodes = configured_node(copy_freshness.NODE_PATIENCE_SECONDS)
    with _surveying:
        return _survey(nodes, int(time.monotonic() // SURVEY_SECONDS))


@lru_cache(maxsize=1)
def _survey(nodes: Nodes, period: int) -> list[int | None]:
    """Returns each node's latest block number, cached for as long as `period` stays the same."""
    return nodes.survey()
