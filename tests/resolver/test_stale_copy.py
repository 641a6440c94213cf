"""The portal says "no such ARK" only when it knows."""

from datetime import timedelta

import pytest
from django.utils import timezone

from apps.identifiers import noid
from apps.ledger import copy_freshness
from apps.ledger.models import Registry
from apps.limits.rates import Rate
from apps.resolver import lookup
from darkportal.embedded import ports

PATHS = [
    "/{ark}",
    "/{ark}?json",
    "/api/v1/records/{ark}",
    "/api/v1/versions?ark={ark}",
    "/id/{ark}",
    "/oai?verb=GetRecord&metadataPrefix=oai_dc&identifier={ark}",
]


def lose_the_node(settings):
    settings.CHAIN_RPC_URLS = [f"http://127.0.0.1:{ports.any_free()}"]


def let_the_copy_go_stale():
    Registry.objects.update(caught_up=timezone.now() - timedelta(minutes=1))


def is_told_to_come_back(answer):
    return answer.status_code == 503 and int(answer["Retry-After"]) > 0


@pytest.mark.parametrize("path", PATHS)
def test_an_ark_that_the_copy_lacks_is_503_while_no_node_answers(portal, client, settings, path):
    never = path.format(ark=f"ark:/{noid.nth('99999', 'tqmb3', 5)}")
    assert client.get(never).status_code < 500
    registered = path.format(ark=f"ark:/{portal.chain.mint()}")
    lose_the_node(settings)
    assert is_told_to_come_back(client.get(registered))


@pytest.mark.parametrize("path", PATHS[2:])
def test_a_route_that_reads_only_the_copy_does_not_deny_what_the_node_has(portal, client, path):
    assert is_told_to_come_back(client.get(path.format(ark=f"ark:/{portal.chain.mint()}")))


def test_a_stale_copy_does_not_answer_for_a_node_that_may_not_be_asked(portal, client, monkeypatch):
    ark = f"ark:/{portal.chain.mint()}"
    for module in (lookup, copy_freshness):
        monkeypatch.setattr(module, "ASKING_THE_NODE", Rate("none left", per_minute=0))
    let_the_copy_go_stale()
    assert all(is_told_to_come_back(client.get(path.format(ark=ark))) for path in PATHS)


def test_what_the_copy_has_or_no_registry_can_have_needs_no_node(portal, client, settings):
    record = portal.mint(external_links=["https://example.org/"])
    lose_the_node(settings)
    let_the_copy_go_stale()
    assert client.get(f"/{record.ark}").status_code == 302
    assert client.get(f"/{record.ark}x").status_code == 404
    assert is_told_to_come_back(client.get(f"/{record.ark}.v2"))
    assert is_told_to_come_back(client.get("/isbn:9780306406157"))
