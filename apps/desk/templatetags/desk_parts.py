"""Template tags for the header's line on who is signed in, and for a section's menu."""

from typing import Any

from django import template
from django.utils.translation import gettext as _

from apps.desk import attention
from apps.duplicates import review_queue
from apps.linkcheck import broken_links
from apps.people.models import GOVERNORS, Name
from apps.sections.models import Section

MAX_COUNTED = 1000

register = template.Library()


@register.inclusion_tag("desk/_signed_in.html", takes_context=True)
def signed_in_line(context: template.Context) -> dict[str, Any]:
    """Shows the user's name and present section, and counts what waits for them."""
    waiting = attention.waiting_for(context["request"])
    shown = context["draft"].section if context.get("draft") else context.get("section")
    section = shown if shown in waiting.sections else attention.last_section(context["request"])
    circles = [GOVERNORS, section.authority.prefix] if section else [GOVERNORS]
    given = Name.objects.filter(wallet=waiting.wallet, circle__in=circles).order_by("-circle")
    name = given.values_list("text", flat=True).first()
    return {
        "wallet": waiting.wallet,
        "name": name or (waiting.application and waiting.application.name),
        "section": section,
        "count": len(waiting.notices),
    }


@register.inclusion_tag("desk/_menu.html")
def section_menu(section: Section, current: str) -> dict[str, Any]:
    """Shows the links to a section's working pages. `current` is the name of this page's route."""
    entries = [
        ("desk", _("Records"), 0),
        ("bulk", _("Import and bulk work"), 0),
        (
            "duplicates",
            _("Duplicates"),
            review_queue.queue(section).order_by()[:MAX_COUNTED].count(),
        ),
        ("links", _("Broken links"), broken_links.of(section).order_by()[:MAX_COUNTED].count()),
        ("reports", _("Reports"), 0),
    ]
    return {"section": section, "current": current, "entries": entries, "most": MAX_COUNTED}
