"""Registers the `person` template filter, which shows a wallet by its name and key."""

from django import template

from apps.people.names import label

register = template.Library()
register.filter("person", label)
