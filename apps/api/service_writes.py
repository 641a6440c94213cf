"""The API routes by which a service writes with its token, and the portal signs for it."""

import json
from collections.abc import Sequence
from hashlib import sha256
from typing import Any

from django.http import HttpRequest, HttpResponse
from ninja import Status

from apps.api import authentication, change_plans, reads, write_warnings
from apps.api.schemas import writes as schemas
from apps.api.schemas.writes import IdempotencyKey, Progress
from apps.ledger import outbox
from apps.ledger.models import Request
from apps.ledger.refusals import Refused
from apps.service_accounts import signing

MAX_WAIT_SECONDS = 30
Answer = Status[Progress]

# Shared, since Django gives a path to the first view that has it, whatever the method.
router = reads.router
BY_TOKEN: dict[str, Any] = {"tags": ["Writing with a token"], "auth": authentication.BY_TOKEN}


@router.post(
    "/records",
    operation_id="service_writes_mint",
    response={201: Progress, 202: Progress},
    **BY_TOKEN,
)
def mint(
    request: HttpRequest,
    response: HttpResponse,
    new: schemas.Deposit,
    key: IdempotencyKey = "",
    wait: bool = True,
) -> Answer:
    """Registers a record. It answers 201 with the ARK, or 202 with a request to poll."""
    change = schemas.NewRecord(
        action="reserve" if new.reserve else "mint", **new.model_dump(exclude={"reserve"})
    )
    return _write(request, response, [change], key, wait, 201)


@router.patch(
    "/records/{path:ark}",
    operation_id="service_writes_edit",
    response={200: Progress, 202: Progress},
    **BY_TOKEN,
)
def edit(
    request: HttpRequest,
    response: HttpResponse,
    ark: str,
    patch: schemas.Patch,
    key: IdempotencyKey = "",
    wait: bool = True,
) -> Answer:
    """Edits a record, by replacing the fields that are given."""
    change = schemas.Edit(action="edit", ark=ark, **patch.model_dump())
    return _write(request, response, [change], key, wait, 200)


@router.post(
    "/changes",
    operation_id="service_writes_change",
    response={200: Progress, 202: Progress},
    **BY_TOKEN,
)
def change(
    request: HttpRequest,
    response: HttpResponse,
    batch: schemas.Batch,
    key: IdempotencyKey = "",
    wait: bool = True,
) -> Answer:
    """Makes any changes, as one request. If one fails its checks, none is made."""
    return _write(request, response, batch.changes, key, wait, 200)


def _write(
    request: HttpRequest,
    response: HttpResponse,
    changes: Sequence[schemas.Change],
    key: str,
    wait: bool,
    status: int,
) -> Answer:
    """Signs and submits a service's changes, and waits for the chain if asked to.

    Answers with `status` once the changes are registered, and otherwise with 202 and a request to
    poll. Refuses if the request failed with no record changed.
    """
    caller = authentication.of(request)
    assert caller.service
    fingerprint = _fingerprint(changes)
    cautions = write_warnings.about(changes)
    stored = signing.write(
        caller.service, lambda: change_plans.plan(caller, changes), key, fingerprint
    )
    progress = Progress.of(outbox.wait(stored, MAX_WAIT_SECONDS * wait))
    # When a call is repeated, the holder of its identifier may be the record that it made.
    progress.warnings = [each.text for each in cautions if each.holder not in progress.arks]
    if stored.state == Request.State.FAILED and not progress.arks:
        raise Refused(stored.reason)
    is_done = stored.state == Request.State.REGISTERED
    response["Location"] = (
        f"/api/v1/records/{progress.arks[0]}" if is_done and status == 201 else progress.url
    )
    return Status(status if is_done else 202, progress)


def _fingerprint(changes: Sequence[schemas.Change]) -> str:
    """Returns a hash of some changes. It is what the first release made of the same call."""
    dumped = [each.model_dump() for each in changes]
    for fields in dumped:
        if not fields.get("private"):
            fields.pop("private", None)
    return sha256(json.dumps(dumped, sort_keys=True).encode()).hexdigest()
