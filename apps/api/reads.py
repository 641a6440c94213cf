"""The API routes that read records, versions, relations, authorities and sections."""

from typing import Any

from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from ninja import Query, Router

from apps.api import authentication
from apps.api.schemas import reads as schemas
from apps.authorities.models import Authority
from apps.graph import neighbours
from apps.history import timeline, versions, withholding
from apps.history.models import SHOWN, Version
from apps.identifiers import ark as arks
from apps.ledger import copy_freshness
from apps.ledger.parts import Action
from apps.ledger.refusals import NoSuchRecord
from apps.people import names
from apps.records import actions, private_texts, record_json
from apps.records.models import Record
from apps.search import facets, query
from apps.sections.models import Section
from apps.web.json_replies import next_page

router = Router(tags=["Reading"])


def paged(request: HttpRequest, results: list[Any], cursor: int | str | None) -> dict[str, Any]:
    """Returns the body of one page of a listing: its results, and the next page's URL if any."""
    return {"results": results, "next": next_page(request, cursor)}


def page_by(field: str, rows: Any, cursor: int | str, limit: int) -> tuple[list[Any], Any]:
    """Returns the rows whose `field` is after `cursor`, and the next page's cursor or None."""
    after_cursor = {f"{field}__gt": cursor}
    page = list(rows.filter(**after_cursor).order_by(field)[: limit + 1])
    return page[:limit], getattr(page[-2], field) if len(page) > limit else None


def by_id(rows: Any, asked: schemas.Page) -> tuple[list[Any], int | None]:
    """Returns the requested page of rows in order of id, and the next page's cursor or None."""
    return page_by("id", rows, asked.cursor, asked.limit)


@router.get("/records", operation_id="reads_search", response=schemas.Found, exclude_unset=True)
def search(request: HttpRequest, asked: Query[schemas.Search]) -> Any:
    """Searches the public records. The best match comes first or, with no words, the latest."""
    counted = facets.named_in(asked.facets)
    sought = query.read(asked.model_dump(by_alias=True))
    results = sought.run(asked.limit, asked.cursor, exact=True, counted=counted)
    found = list(map(record_json.as_json, results.records))
    answer = {"count": results.count, **paged(request, found, results.cursor)}
    if counted:
        answer["facets"] = {
            name: [each._asdict() for each in values] for name, values in results.facets.items()
        }
        answer["facets_capped"] = results.is_capped
    return answer


@router.get(
    "/records/{path:ark}",
    operation_id="reads_record",
    response=schemas.Record,
    auth=[*authentication.BY_EITHER, authentication.anyone],
    openapi_extra={"x-public": True},
)
def record(request: HttpRequest, ark: str, asked: Query[schemas.AsOf]) -> Any:
    """Returns a record, as `?json` gives it. Only its own section can see a reserved record."""
    found = actions.find_for_certain(ark)
    withholding.check_record(found)
    is_own = found.section.is_served_by(authentication.of(request).wallet)
    if not is_own or asked.version:
        found = _as_of(found, asked.version)
    else:
        found = private_texts.revealed(found)
    return record_json.as_json(found, for_its_keepers=is_own)


@router.get(
    "/versions", operation_id="reads_history", response=schemas.Versions, exclude_unset=True
)
def history(request: HttpRequest, asked: Query[schemas.OfRecord]) -> Any:
    """Lists a record's versions, oldest first, with what each one changed."""
    found = _as_of(actions.find_for_certain(asked.ark), None)
    last = asked.cursor + asked.limit
    last = timeline.page_end(found, asked.cursor + 1, last)
    entries = [each.as_json() for each in timeline.entries(found, asked.cursor + 1, last)]
    return paged(request, entries, last if last < found.version else None)


@router.get("/relations", operation_id="reads_relations", response=schemas.Relations)
def relations(request: HttpRequest, asked: Query[schemas.Neighbourhood]) -> Any:
    """Lists what one version of a record refers to, and the public records that refer to it."""
    then = _as_of(actions.find_for_certain(asked.ark), asked.version)
    answer = neighbours.as_json(then, asked.type, asked.cursor, asked.limit)
    return answer | {"next": next_page(request, answer["cursor"])}


@router.get("/changes", operation_id="reads_changes", response=schemas.Feed)
def changes(request: HttpRequest, asked: Query[schemas.OfSection]) -> Any:
    """Lists every public version, oldest first. Send `cursor` again later to get what is new."""
    later = Version.shown_after(asked.cursor).select_related("section").defer("body")
    if asked.section:
        later = later.filter(section=authentication.section_called(asked.section))
    page = list(withholding.with_grounds(later)[: asked.limit + 1])
    shown = page[: asked.limit]
    services = names.of_services()
    results = [
        {
            "ark": arks.label(each.record_id),
            "version": each.version,
            "time": each.time,
            "action": Action(each.action).name.lower(),
            "status": each.status_name,
            "section": each.section.shoulder,
            "signer": each.signer,
            "service": services.get(each.signer),
            "cid": "" if each.ground else each.cid,
        }
        for each in shown
    ]
    cursor = shown[-1].place if shown else asked.cursor
    return {
        "cursor": cursor,
        **paged(request, results, cursor if len(page) > asked.limit else None),
    }


@router.get("/authorities", operation_id="reads_authorities", response=schemas.Authorities)
def authorities(request: HttpRequest, asked: Query[schemas.Page]) -> Any:
    """Lists the consortium's institutions."""
    return paged(request, *by_id(Authority.objects.all(), asked))


@router.get("/sections", operation_id="reads_sections", response=schemas.Sections)
def sections(request: HttpRequest, asked: Query[schemas.Page]) -> Any:
    """Lists the libraries and collections of the consortium's institutions."""
    rows = Section.objects.select_related("authority")
    return paged(request, *by_id(rows, asked))


def _as_of(found: Record, number: int | None) -> Record:
    """Returns a record as the public sees it at a version, or at its latest if none is given.

    Answers 404 for a record that was never public, and for a version that is not shown. Raises
    Withheld for one that is redacted or suppressed.
    """
    if found.was_never_public:
        raise NoSuchRecord
    if (number or 0) > found.version:
        copy_freshness.require_latest(found.noid, found.version)
    version = get_object_or_404(found.versions.filter(SHOWN), version=number or found.version)
    return versions.record_at(found, version)
