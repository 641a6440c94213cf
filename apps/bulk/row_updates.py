"""What a row changes in its record. What a file has no way to say, the record keeps."""

from apps.bulk import exporting
from apps.formats.readers.entries import Entry
from apps.records.documents import Document
from apps.records.models import Record


def changes(entry: Entry, record: Record) -> Document:
    if entry.is_whole:
        return entry.members
    old, untouched = record.document, exporting.untouched_fields(record, entry.cells)
    members = {name: value for name, value in entry.members.items() if name not in untouched}
    if stated := members.get("external_links"):
        links = old.get("external_links", [])
        if entry.has_only_mirrors:
            stated = links[:1] + stated
        elif len(stated) == 1:
            stated = stated + links[1:]
        members["external_links"] = list(dict.fromkeys(stated))
    if "external_pids" in members and "external_pids" not in entry.cells:
        members["external_pids"] = _by_scheme(
            old.get("external_pids", []), members["external_pids"]
        )
    if "container" in members:
        members["container"] = old.get("container", {}) | members["container"]
    if old.get("issued", "").startswith(members.get("issued", "none")) and entry.is_date_doubtful:
        del members["issued"]
    for name in members.keys() & {"creators", "contributors"}:
        known = {agent["name"]: agent for agent in old.get(name, [])}
        members[name] = [known.pop(agent["name"], {}) | agent for agent in members[name]]
    return members


def _by_scheme(old: list[dict[str, str]], new: list[dict[str, str]]) -> list[dict[str, str]]:
    """A row with an ISSN says nothing of the DOI."""
    stated = {each["schema"] for each in new}
    kept = [each for each in old if each in new or each["schema"] not in stated]
    return kept + [each for each in new if each not in kept]
