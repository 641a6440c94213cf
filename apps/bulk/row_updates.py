"""Works out what an imported row changes in its record, keeping what a file has no way to say."""

from apps.bulk import exporting
from apps.formats.readers.entries import Entry
from apps.records.documents import Document
from apps.records.models import Record


def changes(entry: Entry, record: Record) -> Document:
    """Returns the fields that an imported entry sets in an existing record.

    Each is merged with what the entry does not state, such as the record's mirrors, its other
    identifiers and its creators' ORCID iDs.
    """
    if entry.is_whole:
        return entry.members
    old = record.document
    untouched = exporting.untouched_fields(record, entry.cells)
    fields = {name: value for name, value in entry.members.items() if name not in untouched}
    if stated := fields.get("external_links"):
        links = old.get("external_links", [])
        if entry.has_only_mirrors:
            stated = links[:1] + stated
        elif len(stated) == 1:
            stated = stated + links[1:]
        fields["external_links"] = list(dict.fromkeys(stated))
    if "external_pids" in fields and "external_pids" not in entry.cells:
        fields["external_pids"] = _by_scheme(old.get("external_pids", []), fields["external_pids"])
    if "container" in fields:
        fields["container"] = old.get("container", {}) | fields["container"]
    if old.get("issued", "").startswith(fields.get("issued", "none")) and entry.is_date_doubtful:
        del fields["issued"]
    for name in fields.keys() & {"creators", "contributors"}:
        known = {agent["name"]: agent for agent in old.get(name, [])}
        fields[name] = [known.pop(agent["name"], {}) | agent for agent in fields[name]]
    return fields


def _by_scheme(old: list[dict[str, str]], new: list[dict[str, str]]) -> list[dict[str, str]]:
    """Merges two lists of identifiers, replacing only those of the schemes in the new list.

    A row with an ISSN says nothing of the DOI.
    """
    stated = {each["schema"] for each in new}
    kept = [each for each in old if each in new or each["schema"] not in stated]
    return kept + [each for each in new if each not in kept]
