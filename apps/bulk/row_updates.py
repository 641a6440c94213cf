"""Works out what an imported row changes in its record, keeping what a file has no way to say."""

from apps.bulk import exporting
from apps.formats.readers import compound_cells, known_agents
from apps.formats.readers.entries import Entry
from apps.identifiers.pids import Pid
from apps.records import documents
from apps.records.documents import Document
from apps.records.models import Record

_AGENT_LISTS = {"creators", "contributors"}


def changes(entry: Entry, record: Record) -> Document:
    """Returns the fields that an imported entry sets in an existing record.

    Each is merged with what the entry does not state, such as the record's mirrors, its other
    identifiers and its creators' ORCID iDs.
    """
    if entry.is_whole:
        return _with_added_agent_fields(entry.members, record)
    old = record.document
    untouched = exporting.untouched_fields(record, entry.cells)
    if "rights" in untouched:  # so it says nothing new of these either
        untouched |= {"license", "access"} - entry.cells.keys()
    fields = {name: value for name, value in entry.members.items() if name not in untouched}
    if entry.compound_values:
        fields = _with_compound_cells(fields, entry, record)
    if "external_links" in old and not entry.cells and _is_only_a_resolvers_link(fields):
        del fields["external_links"]
    if stated := fields.get("external_links"):
        links = old.get("external_links", [])
        if entry.has_only_mirrors:
            stated = links[:1] + stated
        elif len(stated) == 1:
            stated = stated + links[1:]
        fields["external_links"] = list(dict.fromkeys(stated))
    if "external_pids" in fields and "external_pids" not in entry.cells:
        fields["external_pids"] = _by_scheme(old.get("external_pids", []), fields["external_pids"])
    if "elements" in fields:  # a CSV download has only the elements that were asked for
        by_name = {each["name"]: each for each in (*old.get("elements", []), *fields["elements"])}
        fields["elements"] = list(by_name.values())
    if "container" in fields:
        fields["container"] = old.get("container", {}) | fields["container"]
    if old.get("issued", "").startswith(fields.get("issued", "none")) and entry.is_date_doubtful:
        del fields["issued"]
    for name in fields.keys() & _AGENT_LISTS:
        fields[name] = known_agents.completed(fields[name], old.get(name, []))
    return fields


def _is_only_a_resolvers_link(fields: Document) -> bool:
    """Tells whether the only link is the address of the work's DOI, which stands in for none."""
    dois = (each for each in fields.get("external_pids", []) if each["schema"] == "DOI")
    return any(fields.get("external_links") == [Pid("DOI", each["value"]).url] for each in dois)


def _with_compound_cells(fields: Document, entry: Entry, record: Record) -> Document:
    """Returns the fields, with only the edited parts of the translations, degree and funding."""
    untouched = exporting.untouched_columns(record, entry.cells)
    edited = {name: value for name, value in entry.compound_values.items() if name not in untouched}
    compound = compound_cells.FIELDS.values()
    others = {name: value for name, value in fields.items() if name not in compound}
    return others | compound_cells.applied(documents.understood(record.document), edited)


def _with_added_agent_fields(fields: Document, record: Record) -> Document:
    """Returns a whole document's fields, with the kind and ISNI that each known agent had.

    Its lists replace the record's, but it may come from a program that knows of neither field.
    """
    stored = documents.understood(record.document)
    completed = dict(fields)
    for name in fields.keys() & stored.keys() & _AGENT_LISTS:
        known = [
            {key: agent[key] for key in agent.keys() & {"name", "kind", "isni"}}
            for agent in stored[name]
        ]
        completed[name] = known_agents.completed(fields[name], known)
    return completed


def _by_scheme(old: list[dict[str, str]], new: list[dict[str, str]]) -> list[dict[str, str]]:
    """Merges two lists of identifiers, replacing only those of the schemes in the new list.

    A row with an ISSN says nothing of the DOI.
    """
    stated = {each["schema"] for each in new}
    kept = [each for each in old if each in new or each["schema"] not in stated]
    return kept + [each for each in new if each not in kept]
