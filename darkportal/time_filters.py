"""A filter for every template, which shows a moment's day in the visitor's own time zone."""

from datetime import datetime

from django import template
from django.template.defaultfilters import date
from django.utils.html import format_html
from django.utils.translation import gettext as _

register = template.Library()


@register.filter
def day(moment: datetime | None, month: str = "long") -> str:
    """Writes a moment's day in UTC, marked up for static/js/local-times.js to rewrite.

    The page is thus the same for every visitor, and needs no cookie. It is no `<time>`, since
    Zotero would take that for the date of an undated work.
    """
    if not moment:
        return ""
    text = date(moment, _("j M Y") if month == "short" else _("j F Y"))
    return format_html(
        '<span data-time="{}" data-day="{}">{}</span>', date(moment, "c"), month, text
    )
