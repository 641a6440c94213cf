from django import template

from apps.identifiers import links, pids

register = template.Library()


@register.filter
def uri(link: str) -> str:
    """For an href. An unsafe link becomes empty."""
    return links.to_uri(link) if links.is_safe(link) else ""


@register.filter
def pid_url(value: str, schema: str) -> str:
    return pids.Pid(schema, value).url


@register.filter
def local_ark(text: str) -> str:
    """The path of an ARK at this portal, whatever a curator wrote in its place."""
    return links.escape("/ark:" + text.removeprefix("ark:"))
