"""Template filters that turn links, identifiers and ARKs into safe addresses."""

from django import template

from apps.identifiers import links, pids

register = template.Library()


@register.filter
def uri(link: str) -> str:
    """Encodes a link for use in an href. An unsafe link becomes empty."""
    return links.to_uri(link) if links.is_safe(link) else ""


@register.filter
def pid_url(value: str, schema: str) -> str:
    return pids.Pid(schema, value).url


@register.filter
def local_ark(text: str) -> str:
    """Returns the path of an ARK at this portal. The path is local whatever a curator wrote."""
    return links.escape("/ark:" + text.removeprefix("ark:"))
