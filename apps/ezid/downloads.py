"""Reads the parameters of EZID's batch download, and picks the records that they ask for."""

from collections.abc import Iterator
from datetime import UTC, datetime

from django.http import QueryDict

from apps.bulk import mass_changes
from apps.ezid import download_files, elements
from apps.ezid.anvl import BadRequest, Elements
from apps.formats.readers.ezid import seconds_of
from apps.records.models import Record, Status
from apps.service_accounts.models import Service

MAX_VALUES = 200
_YES_OR_NO = ("yes", "no")
_TIMES = ("createdAfter", "createdBefore", "updatedAfter", "updatedBefore")
# The values that each parameter takes. An empty list means any text.
_CHOICES: dict[str, tuple[str, ...]] = {
    "format": ("anvl", "csv", "xml"),
    "compression": ("gzip", "zip"),
    "permanence": ("test", "real"),
    "status": ("reserved", "public", "unavailable"),
    "type": ("ark", "doi", "uuid"),
    **dict.fromkeys(["convertTimestamps", "crossref", "datacite", "exported"], _YES_OR_NO),
    **dict.fromkeys(["column", "notify", "owner", "ownergroup", "profile", *_TIMES], ()),
}
_REPEATABLE = ("column", "notify", "owner", "ownergroup", "profile", "status", "type")


class Order:
    """One checked request for a download of a service's section. Raises BadRequest if faulty."""

    def __init__(self, parameters: QueryDict, service: Service) -> None:
        self._asked = {name: [each.strip() for each in given] for name, given in parameters.lists()}
        self._section = service.section
        for name, values in self._asked.items():
            _check(name, values)
        if "format" not in self._asked:
            raise BadRequest("missing required parameter: format")
        (self.format,) = self._asked["format"]
        (self.compression,) = self._asked.get("compression", ["gzip"])
        if self.format == "csv" and "column" not in self._asked:
            raise BadRequest("format 'csv' requires at least one column")
        if self.format != "csv" and "column" in self._asked:
            raise BadRequest("parameter is incompatible with format: column")
        if set(self._asked.get("owner", [])) - {self._section.shoulder, service.name}:
            raise BadRequest("parameter 'owner': no such user")
        if set(self._asked.get("ownergroup", [])) - {self._section.authority.prefix}:
            raise BadRequest("parameter 'ownergroup': no such group")

    @property
    def extension(self) -> str:
        return "zip" if self.compression == "zip" else f"{self._inner_extension}.gz"

    @property
    def _inner_extension(self) -> str:
        return "txt" if self.format == "anvl" else self.format

    def packed(self, name: str) -> Iterator[bytes]:
        """Yields the compressed file, in constant memory."""
        if self.format == "csv":
            text = download_files.as_csv(self._records(), self._asked["column"])
        else:
            write = download_files.as_xml if self.format == "xml" else download_files.as_anvl
            text = write(self._records())
        if self.compression == "zip":
            return download_files.zipped(text, f"{name}.{self._inner_extension}")
        return download_files.gzipped(text)

    def _records(self) -> Iterator[tuple[Record, Elements]]:
        own = Record.objects.filter(section=self._section, is_suppressed=False)
        for record in mass_changes.in_batches(own.exclude(status=Status.RETIRED)):
            record.section = self._section
            shown = elements.view(record, may_see_reserved=True)
            if not self._is_wanted(shown):
                continue
            if self._asked.get("convertTimestamps") == ["yes"]:
                shown |= {name: _in_iso(shown[name]) for name in ("_created", "_updated")}
            yield record, shown

    def _is_wanted(self, shown: Elements) -> bool:
        facts = {
            "status": shown["_status"].partition(" |")[0],
            "profile": shown["_profile"],
            "exported": shown["_export"],
            "type": "ark",
            "permanence": "real",
            "crossref": "no",
            "datacite": "no",
        }
        if any(fact not in self._asked.get(name, [fact]) for name, fact in facts.items()):
            return False
        for name in filter(self._asked.get, _TIMES):
            time = shown["_created" if name.startswith("created") else "_updated"]
            is_after = _is_seconds(time) and int(time) >= int(seconds_of(self._asked[name][0]))
            if is_after != name.endswith("After"):
                return False
        return True


def _check(name: str, values: list[str]) -> None:
    if name not in _CHOICES:
        raise BadRequest(f"invalid parameter: {name[:100]}")
    if len(values) > (MAX_VALUES if name in _REPEATABLE else 1):
        raise BadRequest(f"parameter is not repeatable: {name}")
    for value in values:
        if _CHOICES[name] and value not in _CHOICES[name]:
            raise BadRequest(f"parameter '{name}': invalid parameter value")
        if name in _TIMES and not _is_seconds(seconds_of(value)):
            raise BadRequest(f"parameter '{name}': invalid timestamp")
        if not value or len(value) > 1000:
            raise BadRequest(f"parameter '{name}': empty or overlong value")


def _is_seconds(text: str) -> bool:
    return text.isdecimal() and len(text) < 12


def _in_iso(time: str) -> str:
    return f"{datetime.fromtimestamp(int(time), UTC):%FT%TZ}" if _is_seconds(time) else time
