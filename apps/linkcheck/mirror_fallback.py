"""Leads an ARK to a mirror that works while its first link is broken."""

from collections.abc import Sequence

from apps.identifiers import target_urls
from apps.linkcheck.models import Detour, Link, State
from apps.records import self_links
from apps.records.models import Record


def link_of(record: Record) -> str:
    """Returns where a record's ARK should lead: its first link, or a mirror while that is broken.

    An old version falls back to the mirror too, if it lists both addresses.
    """
    mirrors = record.document.get("external_links", [])[1:]
    detour = mirrors and Detour.objects.filter(noid=record.noid, link=record.link).first()
    return (
        detour.mirror
        if detour and detour.mirror in map(target_urls.to_uri, mirrors)
        else record.link
    )


def update(records: Sequence[Record]) -> None:
    """Stores a detour to a working mirror for each given record whose first link is broken.

    Any other detour of these records is deleted.
    """
    observed = Link.objects.filter(record__in=records).values_list("record", "url", "state")
    states = {(noid, url): state for noid, url, state in observed}
    Detour.objects.filter(noid__in=[each.noid for each in records]).delete()
    detours = []
    for record in records:
        first, *mirrors = record.document.get("external_links", [""])
        onward = (each for each in mirrors if not self_links.leads_back(each, record.noid))
        working = [each for each in onward if states.get((record.noid, each)) == State.WORKING]
        if working and states.get((record.noid, first)) == State.BROKEN:
            detours.append(Detour(record.noid, record.link, target_urls.to_uri(working[0])))
    Detour.objects.bulk_create(detours, ignore_conflicts=True)
