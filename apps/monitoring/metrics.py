"""Collects the portal's metrics for Prometheus.

None is kept in a process's memory, so any web process gives those of the whole portal.
"""

from collections.abc import Iterator
from typing import Any

from django.db.models import Count, Sum
from django.utils import timezone
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from apps.bulk import jobs
from apps.history import skipped_records
from apps.ipfs.models import Outage
from apps.ledger import heartbeats
from apps.ledger.models import Audit, HiddenBlock
from apps.linkcheck.models import Link, State
from apps.monitoring import status
from apps.records.models import Status, Tally

FROM_THE_REPORT = {
    "node_reachable": "1 if the follower has seen the chain in the last 30 seconds.",
    "indexed_block": "The last block in the copy.",
    "index_lag_blocks": "Blocks that the chain has and the copy lacks.",
    "outbox_requests": "Accepted requests that are not registered yet.",
    "outbox_age_seconds": "The age of the oldest of those.",
    "skipped_records": "Records that an index failed on.",
}


class Portal(Collector):
    """A Prometheus collector that works out all the portal's gauges each time it is asked."""

    def collect(self) -> Iterator[GaugeMetricFamily]:
        report = status.report()
        yield from _of_problems(report["problems"])
        for name, meaning in FROM_THE_REPORT.items():
            yield _gauge(name, meaning, report[name])
        yield _gauge(
            "relayer_refused",
            "1 if the node refused its last send.",
            bool(report["relayer_problem"]),
        )
        heads = dict(enumerate(report["node_heads"], start=1))
        yield _by(
            "node",
            "node_up",
            "1 if it answers.",
            {node: head is not None for node, head in heads.items()},
        )
        yield _by(
            "node",
            "node_head",
            "Its latest block.",
            {node: head for node, head in heads.items() if head},
        )
        tallies = Tally.objects.values_list("status").annotate(Sum("records"))
        yield _by(
            "status",
            "records",
            "Of the consortium.",
            {Status(number).name.lower(): count for number, count in tallies},
        )
        yield _gauge("jobs_waiting", "Jobs that a worker has yet to finish.", jobs.due().count())
        yield _gauge(
            "links_broken",
            "As this portal sees them.",
            Link.objects.filter(state=State.BROKEN).count(),
        )
        yield _gauge("pinning_failing", "1 while Kubo fails to pin.", Outage.objects.exists())


def _of_problems(problems: list[str]) -> Iterator[GaugeMetricFamily]:
    """Yields the gauges of the portal's health: problems, silent processes and copy faults."""
    yield _gauge("healthy", "1 while /healthz says ok.", not problems)
    yield _by(
        "problem",
        "problem",
        "1 while /healthz lists it.",
        {name: name in problems for name in status.PROBLEMS},
    )
    yield _by(
        "process",
        "process_silent_seconds",
        "Since it last showed that it is alive.",
        {process: silence.total_seconds() for process, silence in heartbeats.silences().items()},
    )
    yield _by(
        "index",
        "index_skipped_records",
        "Records that this index failed on.",
        dict(skipped_records.skipped().values_list("index").annotate(Count("noid"))),
    )
    yield _gauge(
        "hidden_blocks", "Blocks that a node left out of its logs.", HiddenBlock.objects.count()
    )
    if agreed := Audit.objects.values_list("agreed", flat=True).first():
        yield _gauge(
            "spot_check_age_seconds",
            "Since a spot check last found the copy equal to the contract.",
            (timezone.now() - agreed).total_seconds(),
        )


def _gauge(name: str, meaning: str, value: float) -> GaugeMetricFamily:
    return GaugeMetricFamily(f"dark_{name}", meaning, value=value)


def _by(label: str, name: str, meaning: str, values: dict[Any, float]) -> GaugeMetricFamily:
    """Returns a Prometheus gauge with a sample for each key of `values`, under the given label."""
    family = GaugeMetricFamily(f"dark_{name}", meaning, labels=[label])
    for key, value in values.items():
        family.add_metric([str(key)], value)
    return family
