from django import template

register = template.Library()


@register.filter
def fingerprint(address: str) -> str:
    """The start of an address, short enough to read out over the phone."""
    digits = address[2:14].upper()
    return "-".join(digits[at : at + 4] for at in range(0, len(digits), 4))
