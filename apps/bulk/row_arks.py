"""Works out which ARK an imported row gives as its own, and notes one from elsewhere."""

from collections.abc import Iterable, Iterator

from django.utils.translation import gettext as _

from apps.authorities.models import Authority
from apps.formats.readers.entries import Entry
from apps.identifiers import ark
from apps.ledger.models import Registry
from apps.records import documents
from apps.records.models import Record
from apps.sections.models import Namespace


def our_starts() -> tuple[str, ...]:
    """Returns how the consortium's ARKs start: by its NAANs, and by the ranges granted to it."""
    naans = {Registry.objects.get().naan, *Authority.objects.values_list("naan", flat=True)}
    return (
        *(f"ark:/{naan}/" for naan in naans),
        *(ark.label(each.start) for each in Namespace.objects.all()),
    )


def warning_of_another(entry: Entry) -> str:
    """Returns a warning if a row that is to get a new ARK has one from elsewhere, or else ""."""
    pids = entry.members.get("external_pids", [])
    listed = (pid["value"] for pid in pids if pid["schema"] == "ARK")
    links = entry.members.get("external_links", [])[:1]
    other = next(listed, "") or next(filter(None, map(_ark_in, links)), "")
    if not other:
        return ""
    message = _(
        "It already has %s, and would get a second ARK. To keep that name instead, first ask the "
        "governors to grant its range to this section."
    )
    return message % other[:200]


def _ark_in(link: str) -> str:
    """Returns the ARK that a link resolves, or "" if it has none."""
    try:
        return str(ark.parse(link)) if "ark:" in link.lower() else ""
    except ark.InvalidArk:
        return ""


def take_own(entry: Entry, ours: tuple[str, ...]) -> None:
    """Moves an ARK of this consortium from an entry's identifiers to the entry's own ARK.

    A repository that was given its ARKs lists each among the item's identifiers.
    """
    if own := next((each for each in entry.loose_arks if each.startswith(ours)), None):
        entry.ark = entry.ark or own
        entry.members["external_pids"] = [
            pid for pid in entry.members.get("external_pids", []) if pid["value"] != own
        ]
        if not entry.members["external_pids"]:
            del entry.members["external_pids"]


def noids_of(entries: list[Entry]) -> dict[int, str]:
    """Returns the noid of each entry that gives an ARK, by the entry's number.

    An entry whose ARK cannot be parsed is marked as an error.
    """
    spellings = {}
    for entry in entries:
        if entry.ark and not entry.error:
            try:
                has_label = "ark:" in entry.ark.lower() or "ark%3a" in entry.ark.lower()
                parsed = ark.parse(entry.ark if has_label else f"ark:/{entry.ark}")
                spellings[entry.number] = [each.noid for each in parsed.spellings()]
            except ark.InvalidArk:
                entry.error = _("“%s” is not an ARK.") % entry.ark[:80]
    wanted = [noid for noids in spellings.values() for noid in noids]
    known = set(Record.objects.filter(noid__in=wanted).values_list("noid", flat=True))
    return {
        number: next(filter(known.__contains__, noids), noids[0])
        for number, noids in spellings.items()
    }


def with_galleys(entries: Iterable[Entry], ours: tuple[str, ...]) -> Iterator[Entry]:
    """Yields the entries, and then one for each of their files that has an ARK in our ranges."""
    galleys = []
    last = 0
    for entry in entries:
        last = max(last, entry.number)
        if not entry.error and entry.status in ("", "public"):
            whole = next((each for each in entry.loose_arks if each.startswith(ours)), "")
            for name, link in list(entry.other_arks.items()):
                if link and name.startswith(ours):
                    galleys.append((name, link, whole, entry.members.get("title", "")[:1000]))
                    del entry.other_arks[name]
        yield entry
    for number, (name, link, whole, title) in enumerate(galleys, start=last + 1):
        fields = {
            "title": title and f"{title} [{link.rpartition('/')[2][:100]}]",
            "external_links": [link],
            "relations": [{"type": "IsPartOf", "target": whole}] if whole else [],
        }
        yield Entry(number, documents.salvage(fields), name, loose_arks=[name])


def note_of_others(entry: Entry) -> str:
    """Names the ARKs of a row's issue or files that the import does not register, or returns ""."""
    message = _("Its issue or files have ARKs that this import does not register: %s.")
    return message % ", ".join(entry.other_arks)[:500] if entry.other_arks else ""
