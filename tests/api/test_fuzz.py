import os

import pytest
import schemathesis
from django.core import signals
from django.db import close_old_connections
from django.utils import timezone
from hypothesis import given, settings
from schemathesis import checks

from apps.bulk import jobs
from apps.duplicates import review_queue
from apps.duplicates.models import Suspicion
from apps.linkcheck.models import Host, Link
from darkportal import wsgi
from tests.support.files import as_file

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", 8))


@pytest.fixture
def open_connection(service):
    """Django would close it after each request, and the test's transaction with it."""
    for signal in (signals.request_started, signals.request_finished):
        signal.disconnect(close_old_connections)
    yield
    for signal in (signals.request_started, signals.request_finished):
        signal.connect(close_old_connections)


@pytest.mark.usefixtures("open_connection")
@pytest.mark.slow
def test_schemathesis_finds_no_server_error_and_no_mismatch(portal, service):
    known = _things_to_find(portal, service)
    schema = schemathesis.openapi.from_wsgi("/api/v1/openapi.json", wsgi.application)
    checks.load_all_checks()
    names = (
        "not_a_server_error",
        "status_code_conformance",
        "content_type_conformance",
        "response_schema_conformance",
    )
    successes = set()

    def attempt(case):
        answer = case.call(headers={"Authorization": f"Bearer {service.token}"})
        case.validate_response(answer, checks=checks.CHECKS.get_by_names(names))
        return answer.status_code < 300

    for operation in (each.ok() for each in schema.get_all_operations()):
        for mode in schemathesis.GenerationMode:

            @settings(max_examples=EXAMPLES)
            @given(operation.as_strategy(generation_mode=mode))
            def fuzz(case):
                if attempt(case) | attempt(_aimed(case, known)):
                    successes.add(case.operation.label)

            is_bare = not (operation.body or list(operation.iter_parameters()))
            if mode == schemathesis.GenerationMode.POSITIVE or not is_bare:
                fuzz()
    assert len(successes) >= 18, sorted(successes)


def _things_to_find(portal, service):
    members = {"title": "Tides", "external_links": ["https://r.example/1"]}
    record = portal.mint(**members)
    portal.mint(**members, relations=[{"type": "Cites", "target": "10.5555/1"}])
    review_queue.scan()
    Host.objects.create(name="r.example")
    link = Link.objects.create(
        id=Suspicion.objects.first().id,
        record=record,
        url=members["external_links"][0],
        host="r.example",
        state="broken",
        checked=timezone.now(),
    )
    job = jobs.start(service.wallet, portal.library, "import", "", {}, [as_file("title\nPiers")])
    jobs.advance(job.id)
    job.refresh_from_db()
    return {
        **{"ark": record.ark, "section": "tqmb3", "signer": service.wallet, "number": link.id},
        **{"job_id": str(job.id), "request_id": str(job.request_id), "version": None, "cursor": 0},
    }


def _aimed(case, known):
    """At things that exist, so that the other values get past the look-up."""
    body = case.body if isinstance(case.body, dict) else {}
    changes = body["changes"] if isinstance(body.get("changes"), list) else []
    for values in (case.path_parameters, case.query, body, *changes):
        if isinstance(values, dict):
            values.update({name: known[name] for name in values.keys() & known.keys()})
    return case
