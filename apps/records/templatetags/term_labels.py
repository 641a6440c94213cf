"""A template filter that shows a controlled term in the reader's language."""

from django import template

from apps.records.term_labels import shown

register = template.Library()


@register.filter
def worded(term: object, member: str) -> str:
    """Returns the label of a field's controlled term, in the reader's language.

    It takes any value, since a role is never checked if it was written straight to the contract.
    """
    return shown(str(term or ""), member)
