"""How a browser key stays unlocked for a working session.

The browser keeps the unlocked key encrypted under a secret that the session holds. So neither
side has the key at rest, and it locks when the secret goes: at sign-out, or when idle.
"""

import secrets
import time

from django.contrib.sessions.backends.base import SessionBase

IDLE_SECONDS = 30 * 60
# Activity is noted no more often than this, to spare the session table.
RESOLUTION_SECONDS = 60


def renew(session: SessionBase) -> None:
    session["key_lock"] = {"secret": secrets.token_hex(32), "active": time.time()}


def note_activity(session: SessionBase) -> None:
    lock = session.get("key_lock", {"active": 0})
    idle = time.time() - lock["active"]
    if idle > IDLE_SECONDS:
        renew(session)
    elif idle > RESOLUTION_SECONDS:
        session["key_lock"] = lock | {"active": time.time()}


def secret(session: SessionBase) -> str:
    note_activity(session)
    return str(session["key_lock"]["secret"])
