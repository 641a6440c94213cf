from datetime import timedelta

from django.utils import timezone

from apps.ledger.models import Registry, Request
from apps.records import actions
from tests.support.cast import CURATOR
from tests.support.readings import metrics


def test_metrics_follow_the_outbox_the_nodes_and_the_records(portal, client):
    portal.mint()
    waiting = portal.accept(CURATOR, actions.mint(portal.library, {"title": "Waiting"}))
    Request.objects.filter(id=waiting.id).update(accepted=timezone.now() - timedelta(minutes=5))
    Registry.objects.update(node_heads=[41, None])
    found = metrics(client)
    assert 300 <= found["dark_outbox_age_seconds",] < 360
    assert (found["dark_outbox_requests",], found["dark_records", "public"]) == (1, 1)
    assert (found["dark_node_head", "1"], found["dark_node_up", "2"]) == (41, 0)
    portal.follow()
    assert (
        metrics(client)["dark_outbox_requests",],
        metrics(client)["dark_records", "public"],
    ) == (0, 2)


def test_the_status_page_is_public_and_shows_no_nodes_address(portal, client, settings):
    Registry.objects.update(node_heads=[41, None], seen=None)
    page = client.get("/network").text
    assert portal.chain.contract.address in page and "41" in page
    assert portal.chain.url not in page + client.get("/healthz").text + client.get("/metrics").text


def test_a_probe_on_loopback_is_the_only_one_not_sent_to_https(portal, client, settings):
    settings.PORTAL_URL, settings.SESSION_COOKIE_SECURE = "https://ark.example.org", True
    settings.ALLOWED_HOSTS = ["ark.example.org", "127.0.0.1"]
    assert client.get("/healthz", headers={"Host": "127.0.0.1:8000"}).status_code == 200
    public = {"Host": "ark.example.org"}
    assert client.get("/healthz", headers=public, secure=True).status_code == 200
    assert client.get("/healthz", headers=public).url == "https://ark.example.org/healthz"
