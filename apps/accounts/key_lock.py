"""Keeps the session's secret that lets a key stored in the browser stay unlocked during work.

The browser keeps the unlocked key encrypted under that secret. So neither side has the key at rest,
and the key locks when the secret goes: at sign-out, or when the session is idle.
"""

import secrets
import time

from django.contrib.sessions.backends.base import SessionBase

IDLE_SECONDS = 30 * 60
# Activity is noted no more often than this, to spare the session table.
RESOLUTION_SECONDS = 60


def renew(session: SessionBase) -> None:
    """Gives the session a new secret, which locks any browser key kept under the old one."""
    session["key_lock"] = {"secret": secrets.token_hex(32), "active": time.time()}


def note_activity(session: SessionBase) -> None:
    """Notes that a session is in use or, after 30 idle minutes, replaces its key secret.

    Replacing the secret locks the browser's key.
    """
    lock = session.get("key_lock", {"active": 0})
    idle = time.time() - lock["active"]
    if idle > IDLE_SECONDS:
        renew(session)
    elif idle > RESOLUTION_SECONDS:
        session["key_lock"] = lock | {"active": time.time()}


def secret(session: SessionBase) -> str:
    """Returns the session's secret under which the browser encrypts its unlocked key.

    Asking counts as activity. A session that has been idle too long gets a new secret.
    """
    note_activity(session)
    return str(session["key_lock"]["secret"])
