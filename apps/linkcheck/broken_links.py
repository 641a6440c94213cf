"""Lists and mutes the broken or moved links that need a curator's attention."""

from django.db.models import BooleanField, F, Func, QuerySet

from apps.linkcheck.models import TROUBLED, Link
from apps.records.models import Status
from apps.sections.models import Section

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


def mute(link: Link, is_muted: bool) -> None:
    """Sets whether a link is left off its section's list of links to fix."""
    link.is_muted = is_muted
    link.save(update_fields=["is_muted"])
