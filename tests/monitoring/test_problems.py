"""Each problem shows at /healthz, /metrics and /network, and `doctor` says how to mend it."""

from datetime import timedelta

import pytest
from django.db.models import F
from django.test import Client
from django.utils import timezone

from apps.ledger import abi, health, heartbeats, indexer, outbox
from apps.ledger.models import Pulse, Registry, Request
from apps.ledger.node import Header, Node
from apps.monitoring import status
from apps.records import actions
from darkportal import doctor_checks
from darkportal.embedded.folder import DataFolder
from tests.support.cast import CURATOR
from tests.support.readings import metrics


@pytest.fixture
def trouble(portal, settings, tmp_path):
    """Returns the problems, once all three routes agree on them, and what `doctor` fails."""
    folder = DataFolder(tmp_path)
    folder.registry.write_text(portal.chain.contract.address)
    settings.RELAYER_KEY_FILE = tmp_path / "relayer"
    settings.RELAYER_KEY_FILE.write_text("11" * 32)

    def look():
        client = Client()
        answer = client.get("/healthz")
        problems = answer.json()["problems"]
        assert (answer.status_code, answer.json()["status"] == "ok") == (200, not problems)
        measured = metrics(client)
        assert {name for name in status.PROBLEMS if measured["dark_problem", name]} == set(problems)
        page = portal.page(None, "/network")
        assert {name for name, text in status.PROBLEMS.items() if str(text) in page} == set(
            problems
        )
        failing = {each.part for each in doctor_checks.of(folder) if not each.is_well}
        return set(problems), failing - {"database"}  # the tests' own does without fsync

    return look


def let_time_pass(portal, seconds=100):
    ago = timedelta(seconds=seconds)
    Registry.objects.update(head_since=F("head_since") - ago, seen=F("seen") - ago)
    Request.objects.update(accepted=F("accepted") - ago, updated=F("updated") - ago)
    portal.follow()


def makes_empty_blocks(monkeypatch, seconds):
    monkeypatch.setattr(Node, "header", lambda node, number: Header("", number * seconds, [], 0))


def test_an_idle_chain_that_makes_no_empty_blocks_is_healthy(portal, trouble):
    let_time_pass(portal, 86400)
    assert trouble() == (set(), set())


def test_a_chain_whose_empty_blocks_stop_has_halted(portal, trouble, monkeypatch):
    with monkeypatch.context() as patch:
        makes_empty_blocks(patch, 2)
        let_time_pass(portal)
    assert trouble() == ({"chain_halted"}, {"chain"})
    portal.mint()
    assert trouble() == (set(), set())


def test_a_chain_is_given_twice_its_usual_time_for_an_empty_block(portal, trouble, monkeypatch):
    makes_empty_blocks(monkeypatch, 600)
    let_time_pass(portal, 1100)
    assert trouble() == (set(), set())
    let_time_pass(portal, 200)
    assert trouble() == ({"chain_halted"}, {"chain"})


def test_a_chain_that_takes_a_transaction_and_makes_no_block_has_halted(
    portal, trouble, monkeypatch
):
    monkeypatch.setattr(portal.follower.node, "broadcast", lambda raw: None)
    portal.accept(CURATOR, actions.mint(portal.library, {}))
    portal.follow()
    assert trouble() == (set(), set())
    let_time_pass(portal)
    assert trouble() == ({"chain_halted", "write_waiting"}, {"chain", "writes"})


def test_a_made_up_transaction_cannot_make_the_portal_look_unwell(portal, trouble):
    plan = actions.plan(CURATOR.address, actions.mint(portal.library, {}))
    outbox.accept_own_transaction(outbox.prepare(plan, outbox.new_nonce()), abi.to_hex(bytes(32)))
    let_time_pass(portal)
    assert trouble() == (set(), set())


def test_a_follower_that_fails_on_a_block_says_so_and_goes_on_relaying(
    portal, trouble, monkeypatch
):
    with monkeypatch.context() as patch:
        patch.setattr(indexer, "project", lambda events: 1 / 0)
        for _ in range(2):
            portal.chain.mint()
            portal.accept(CURATOR, actions.mint(portal.library, {}))
            with pytest.raises(ZeroDivisionError):
                portal.follow()
        assert trouble() == ({"follower_failing"}, {"follower"})
        assert portal.chain.read("minted", portal.library.id) == 4
        for _ in range(2):
            with pytest.raises(ZeroDivisionError):
                let_time_pass(portal)
        assert trouble()[0] == {"follower_failing", "write_waiting"}
    portal.follow()
    assert trouble() == (set(), set())


@pytest.mark.parametrize("process", heartbeats.PROCESSES)
def test_a_process_that_falls_silent_is_dead(trouble, process):
    Pulse.objects.filter(process=process).update(time=timezone.now() - timedelta(seconds=61))
    assert trouble() == ({f"{process}_dead"}, {process})
    heartbeats.beat(process)
    assert trouble() == (set(), set())


def test_metrics_do_not_go_stale_when_the_follower_dies(portal, client):
    portal.chain.mint()
    portal.chain.mint()
    Pulse.objects.update(time=timezone.now() - timedelta(seconds=20))
    Registry.objects.update(seen=timezone.now() - timedelta(seconds=60))
    health._survey.cache_clear()
    assert "node_unreachable" not in client.get("/healthz").json()["problems"]
    measured = metrics(client)
    assert measured["dark_index_lag_blocks",] == 2
    assert measured["dark_node_head", "1"] == portal.chain.node.head().number


def test_a_missing_or_wrong_secret_for_services_is_a_problem(service, trouble, settings):
    settings.SERVICE_KEY_FILE.unlink()
    assert trouble() == ({"service_key_missing"}, {"services' key"})
    headers = {"Authorization": f"Bearer {service.token}"}
    refusal = Client().post("/api/v1/records", {}, "application/json", headers=headers).json()
    assert "Tell its operator" in refusal["detail"]
    settings.SERVICE_KEY_FILE.write_text("one that was made afresh")
    assert trouble() == ({"service_key_missing"}, {"services' key"})
