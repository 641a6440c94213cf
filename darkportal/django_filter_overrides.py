"""Filters that take the place of Django's own in every template."""

from django import template
from django.template import defaultfilters

# No language needs so many code points for one letter, on average.
MARKS_TO_A_LETTER = 5

register = template.Library()


@register.filter(is_safe=True)
@defaultfilters.stringfilter
def truncatechars(text: str, length: int) -> str:
    """Shortens a text as Django's filter of this name does, but quickly however long it is.

    The text is cut first, since Django normalises all of it, which takes hours on 2 MB of combining
    marks.
    """
    most = MARKS_TO_A_LETTER * length
    start = text if len(text) <= most else f"{text[:most]}…"
    return str(defaultfilters.truncatechars(start, length))
