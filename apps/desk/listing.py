"""Searches a section's records for its desk, with the filters that only its keepers have."""

import re
from dataclasses import dataclass, replace
from typing import Any

from django.db.models import Q, QuerySet
from django.http import QueryDict
from django.utils.translation import gettext as _

from apps.bulk.models import Job, Outcome, Row
from apps.bulk.selections import Selection
from apps.linkcheck import broken_links
from apps.linkcheck.models import State
from apps.records import private_texts
from apps.search import facet_values, query, result_pages
from apps.search.result_pages import Facet, Option

PAGE_SIZE = 25
IMPORTS_OFFERED = 5
FACETS = ("status", *facet_values.NAMES, "missing")
OWN_FILTERS = ("mine", "broken", "selected", "import")


@dataclass(frozen=True)
class Listing:
    """One curator's view of one section's records, as a query string asks for it."""

    selection: Selection
    asked: QueryDict

    def search(self) -> query.Query:
        """Returns the search that is asked for, or raises BadQuery."""
        sought = query.read(self.asked, kept_by=self.selection.section)
        for name in filter(self.asked.get, OWN_FILTERS):
            sought = self._narrowed(sought, name, str(self.asked[name]))
        return sought

    def context(self) -> dict[str, Any]:
        """Returns the template context for the search form, one page of records and the facets."""
        context = result_pages.form_context(self.asked, OWN_FILTERS)
        context["chosen"] += self._chosen()
        context["selected_count"] = self.selection.count()
        try:
            sought = self.search()
        except query.BadQuery as error:
            return context | {"error": error}
        start = self._start()
        found = sought.run_from(start, PAGE_SIZE, FACETS)
        if start and not found.records:  # past the end, as after a transfer
            start = 0
            found = sought.run_from(start, PAGE_SIZE, FACETS)
        private_texts.reveal(found.records)
        context |= result_pages.results_context(self.asked, sought, found)
        if found.count:
            context["facets"][1:1] = self._own_facets(sought)
        shown = [each.noid for each in found.records]
        return context | {
            "ticked": set(self.selection.noids.filter(noid__in=shown)),
            "first": start + 1,
            "last": start + len(shown),
            "previous": max(start - PAGE_SIZE, 0),
        }

    def _start(self) -> int:
        """Returns how many records come before the page. The first release numbered its pages."""
        if re.fullmatch("[0-9]{1,9}", cursor := self.asked.get("cursor", "")):
            return int(cursor)
        page = self.asked.get("page", "")
        return (int(page) - 1) * PAGE_SIZE if re.fullmatch("[1-9][0-9]{0,6}", page) else 0

    def _narrowed(self, sought: query.Query, name: str, value: str) -> query.Query:
        """Returns a search with one of the desk's own filters added."""
        if name == "mine":
            return replace(sought, filters=sought.filters | {"owner": self.selection.wallet})
        noids: QuerySet[Any, Any]
        if name == "broken":
            links = broken_links.of(self.selection.section).filter(state=State.BROKEN)
            noids = links.order_by().values_list("record_id")
        elif name == "selected":
            noids = self.selection.noids
        elif job := self._import(value):
            rows = Row.objects.filter(Q(is_done=True) | Q(outcome=Outcome.UNCHANGED), job=job)
            noids = rows.order_by().values_list("noid")
        else:
            raise query.BadQuery(
                name, _("That import is no longer kept. Imports go after 90 days.")
            )
        return replace(sought, among=[*sought.among, noids])

    def _import(self, job_id: str) -> Job | None:
        is_id = re.fullmatch("[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", job_id)
        jobs = Job.objects.filter(section=self.selection.section)
        return jobs.filter(id=job_id).first() if is_id else None

    def _labels(self) -> dict[str, str]:
        return {
            "mine": _("Registered by me"),
            "broken": _("With a broken link"),
            "selected": _("Selected"),
        }

    def _chosen(self) -> list[Option]:
        """Returns a link that takes off each of the desk's own filters that is in use."""
        job = self._import(self.asked.get("import", ""))
        labels = self._labels() | {"import": _import_label(job) if job else _("Import")}
        return [
            Option(labels[name], result_pages.address(self.asked, name, ""))
            for name in filter(self.asked.get, OWN_FILTERS)
        ]

    def _own_facets(self, sought: query.Query) -> list[Facet]:
        """Returns the desk's own filters that would leave some of a search's records."""
        imports = Job.objects.filter(
            section=self.selection.section,
            kind__in=[Job.Kind.IMPORT, Job.Kind.HARVEST],
            request__accepted__isnull=False,
        )
        latest = imports.only("kind", "title", "created")[:IMPORTS_OFFERED]
        groups = {
            _("Show only"): [(name, "1", self._labels()[name]) for name in ("mine", "broken")],
            _("Import"): [("import", str(job.id), _import_label(job)) for job in latest],
        }
        facets = []
        for heading, filters in groups.items():
            options = [
                Option(label, result_pages.address(self.asked, name, value))
                for name, value, label in filters
                if not self.asked.get(name)
                and self._narrowed(sought, name, value).matching().exists()
            ]
            if options:
                facets.append(Facet(filters[0][0], heading, options))
        return facets


def _import_label(job: Job) -> str:
    return f"{job.title[:50]} ({job.created:%Y-%m-%d})"
