import pytest
from django.core.exceptions import ImproperlyConfigured

from darkportal import environment


@pytest.mark.parametrize("read", [environment.flag, environment.urls])
def test_a_malformed_setting_stops_start_up(monkeypatch, read):
    monkeypatch.setenv("SETTING", "yes please")
    with pytest.raises(ImproperlyConfigured, match="SETTING must"):
        read("SETTING")


def test_healthz_reports_the_lag(portal, client):
    assert client.get("/healthz").json() | {"indexed_block": None} == {
        "status": "ok",
        "problems": [],
        "skipped_records": 0,
        "node_reachable": True,
        "node_heads": [],
        "relayer_problem": "",
        "indexed_block": None,
        "index_lag_blocks": 0,
        "outbox_requests": 0,
        "outbox_age_seconds": 0,
    }
