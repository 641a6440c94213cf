from django import template

from apps.records.term_labels import shown

register = template.Library()


@register.filter
def worded(term: object, member: str) -> str:
    """A role is never checked, if it was written straight to the contract."""
    return shown(str(term or ""), member)
