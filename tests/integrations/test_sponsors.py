"""A token takes an admin's signature, and works only while an admin stands behind it."""

import json
import re

import pytest
from django.test import Client

from apps.accounts.wallet_addresses import fingerprint
from apps.bulk import scheduled_harvests
from apps.bulk.models import Job
from apps.ledger.parts import ActKind
from apps.service_accounts import tokens
from apps.service_accounts.models import Approval
from tests.support import cast
from tests.support.cast import ADMIN, TEAMMATE
from tests.support.portal import HTMX

REMOVE = f"/authorities/tq/admins/{TEAMMATE.address}/remove"


def works(token):
    headers = {"Authorization": f"Bearer {token}"}
    return Client().get("/api/v1/caller", headers=headers).status_code == 200


@pytest.fixture
def page(service):
    return service.get_absolute_url()


@pytest.fixture
def teammates_token(portal, page):
    portal.do(ADMIN, "/authorities/tq/admins/add", wallet=TEAMMATE.address)
    return re.search("dark_[0-9a-f]{64}", portal.approve(TEAMMATE, f"{page}/token").text)[0]


def test_a_session_alone_makes_no_token(portal, service, page):
    client = portal.browser(ADMIN)
    asked = client.post(f"{page}/token", headers=HTMX)
    url = json.loads(asked["HX-Trigger"])["sign"]["url"]
    assert portal.send_signature(client, asked, cast.STRANGER).status_code == 400
    assert client.post(f"{url}/accept", {"transaction": "0x" + "ab" * 32}).status_code == 400
    assert service.tokens.count() == 1


def test_one_signature_makes_one_token_and_only_in_time(portal, service, page):
    client = portal.browser(ADMIN)
    asked = client.post(f"{page}/token", headers=HTMX)
    statuses = [portal.send_signature(client, asked, ADMIN).status_code for _ in range(2)]
    late = client.post(f"{page}/token", headers=HTMX)
    Approval.objects.update(deadline=1)
    statuses.append(portal.send_signature(client, late, ADMIN).status_code)
    assert (statuses, service.tokens.count()) == ([200, 400, 400], 2)


def test_a_token_stops_with_its_admin_until_another_confirms_it(
    portal, service, page, teammates_token
):
    assert f"Made by key {fingerprint(TEAMMATE.address)}" in portal.page(ADMIN, page)
    for path in (REMOVE, "/authorities/tq/replace-key"):
        assert "stop until an admin confirms them: DSpace" in portal.page(ADMIN, path)
    portal.do(ADMIN, REMOVE)
    assert (works(teammates_token), works(service.token)) == (False, True)
    assert "stopped when an admin left" in portal.page(ADMIN, "/desk")

    portal.do(ADMIN, "/authorities/tq/admins/add", wallet=TEAMMATE.address)
    assert not works(teammates_token)
    portal.approve(ADMIN, f"{page}/confirm-token/{service.tokens.last().id}")
    portal.do(ADMIN, REMOVE)
    portal.follower.indexer.rebuild()
    assert works(teammates_token)
    assert "stopped when an admin left" not in portal.page(ADMIN, "/desk")


def test_every_token_stops_when_the_governors_replace_the_admins(portal, service):
    portal.chain.carry(ActKind.REPLACE_ADMINS, cast.UNIVERSITY, added=cast.STRANGER.address)
    portal.follow()
    assert not works(service.token)


def test_a_token_whose_maker_is_unknown_stops_with_any_admin(portal, service, teammates_token):
    old = tokens.issue(service)
    portal.chain.carry(ActKind.REPLACE_ADMINS, cast.MUSEUM, added=cast.STRANGER.address)
    portal.follow()
    assert works(old)
    portal.do(ADMIN, REMOVE)
    assert not works(old)


def test_a_scheduled_harvest_stops_with_its_admin_too(portal, service, page, site, teammates_token):
    portal.post(TEAMMATE, f"{page}/schedules/new", url=site.url, days="1")
    portal.do(ADMIN, REMOVE)
    scheduled_harvests.tick()
    assert not Job.objects.exists()
    portal.approve(ADMIN, f"{page}/confirm-schedule/{service.schedules.get().id}")
    scheduled_harvests.tick()
    assert Job.objects.count() == 1
