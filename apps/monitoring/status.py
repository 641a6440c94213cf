"""Finds what is wrong with the portal, and has a sentence for the public about each problem."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from apps.history import skipped_records
from apps.ledger import health
from apps.notices import delivery
from apps.service_accounts import signing

# The keys are the names that /healthz and /metrics give. Anyone can read these, so none has detail.
PROBLEMS = {
    "node_unreachable": _("The registry cannot be reached."),
    "chain_halted": _("The registry answers, but has stopped taking changes."),
    "follower_dead": _("The process that registers and reads changes has stopped."),
    "follower_failing": _("The process that registers and reads changes keeps failing."),
    "copy_behind": _("The consortium's latest changes do not show here yet."),
    "copy_differs": _("Some of what this portal shows differs from the registry."),
    "relayer_refused": _("The registry is turning away what this portal sends."),
    "write_waiting": _("A change has waited too long to be registered. It is kept safe here."),
    "worker_dead": _("The process that runs imports and checks has stopped."),
    "scheduler_dead": _("The process that starts scheduled work has stopped."),
    "service_key_missing": _("Software that writes with a token cannot register changes."),
    "mail_waiting": _("E-mail has waited over an hour for the mail server. It is kept here."),
    "records_skipped": _("Some records resolve, but are missing from search or another index."),
}


def report() -> dict[str, Any]:
    """Returns the portal's health: an overall status, the names of its problems, and figures.

    It is the ledger's report, with the problems of the other apps added.
    """
    found = health.report()
    found["skipped_records"] = skipped_records.skipped().values("noid").distinct().count()
    if not signing.has_its_secret():
        found["problems"].append("service_key_missing")
    if delivery.is_on() and delivery.late().exists():
        found["problems"].append("mail_waiting")
    if found["skipped_records"]:
        found["problems"].append("records_skipped")
    return found | {"status": "degraded" if found["problems"] else "ok"}
