"""Lists and mutes the broken or moved links that need a curator's attention."""

from collections.abc import Collection
from datetime import timedelta

from django.db.models import BooleanField, Exists, F, Func, OuterRef, QuerySet
from django.utils import timezone

from apps.linkcheck.models import TROUBLED, Link, ListVisit, State
from apps.records.models import Status
from apps.sections.models import Section

NEW_FOR = timedelta(days=30)
# So that a mended link leaves the list at once, and not at the checker's next turn.
_IS_STILL_LISTED = Func(
    F("record__document__external_links"),
    F("url"),
    function="jsonb_exists",
    output_field=BooleanField(),
)


def of(section: Section, muted: bool = False) -> QuerySet[Link]:
    """Returns the broken or moved links of a section's public records: the unmuted or the muted."""
    own = Link.objects.filter(TROUBLED, record__section=section, record__status=Status.PUBLIC)
    current = own.filter(_IS_STILL_LISTED, is_muted=muted)
    return current.select_related("record").order_by("state", "failing_since", "id")


def new_to(wallet: str, sections: Collection[int]) -> QuerySet[Link]:
    """Returns the sections' links that have broken lately, since a curator last saw their list."""
    seen = ListVisit.objects.filter(
        wallet=wallet, section=OuterRef("record__section"), time__gte=OuterRef("broken_at")
    )
    lately = Link.objects.filter(state=State.BROKEN, broken_at__gt=timezone.now() - NEW_FOR)
    own = lately.filter(record__section__in=sections, record__status=Status.PUBLIC)
    return own.filter(_IS_STILL_LISTED, ~Exists(seen), is_muted=False)


def note_visit(wallet: str, section: Section) -> None:
    ListVisit.objects.update_or_create({"time": timezone.now()}, wallet=wallet, section=section.id)


def mute(link: Link, is_muted: bool) -> None:
    """Sets whether a link is left off its section's list of links to fix."""
    link.is_muted = is_muted
    link.save(update_fields=["is_muted"])
