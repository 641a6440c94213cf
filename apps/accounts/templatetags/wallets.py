"""Registers the `fingerprint` template filter, which shortens a wallet's address."""

from django import template

from apps.accounts.wallet_addresses import fingerprint

register = template.Library()
register.filter(fingerprint)
