"""The background task that tidies up after all the apps."""

import logging

from django.contrib.sessions.backends.db import SessionStore

from apps.accounts import sign_in
from apps.bulk import jobs, selections
from apps.ezid.models import Download
from apps.integrations import token_approvals
from apps.ledger import outbox
from apps.limits import rates
from apps.notices import delivery, letters, subscriptions
from apps.people import role_applications
from apps.records import drafts
from darkportal import heartbeats
from darkportal.celery import app

heartbeats.connect()


@app.task  # type: ignore[untyped-decorator]
def tidy() -> None:
    """Deletes expired sessions, abandoned requests, old jobs and other rows of no further use."""
    SessionStore.clear_expired()
    sign_in.forget_stale_challenges()
    outbox.forget_abandoned()
    drafts.forget_finished()
    role_applications.forget_old()
    jobs.forget_old()
    selections.forget_old()
    subscriptions.forget_old()
    letters.forget_old()
    delivery.forget_old()
    token_approvals.forget_unsigned()
    Download.forget_old()
    rates.forget_old()
    logging.getLogger("apps.tidy").info("Tidied.")
