import gc
import os
import secrets
import socket
import time
from ipaddress import ip_network
from types import SimpleNamespace

import pytest
from django.conf import settings as django_settings
from django.utils import translation
from hypothesis import HealthCheck
from hypothesis import settings as hypothesis_settings

from apps.ledger import outbox
from apps.safe_http import client
from apps.service_accounts import tokens
from apps.service_accounts.models import Service
from darkportal import environment
from darkportal.embedded import postgres
from darkportal.embedded.supervisor import Supervisor
from tests.support import cast, evms, registries, sites
from tests.support.consortium import Consortium
from tests.support.demo import Demo
from tests.support.founded_copy import FoundedCopy

hypothesis_settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck
)
hypothesis_settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Marks as slow what needs a running demo or a browser, unless it is marked `quick`.

    The tests that share the running demo go to one worker, so that it starts once.
    """
    for item in items:
        if "demo" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("demo"))
        if {"demo", "browser"} & set(item.fixturenames) and not item.get_closest_marker("quick"):
            item.add_marker(pytest.mark.slow)


def pytest_collection_finish():
    """Spares the garbage collector from looking through every imported module again and again."""
    gc.freeze()


@pytest.fixture(scope="session")
def django_db_modify_db_settings(tmp_path_factory):
    folder = tmp_path_factory.mktemp("database")
    with Supervisor(folder) as supervisor:
        url = postgres.start(
            supervisor, folder / "cluster", secrets.token_hex(), fsync="off", jit="off"
        )
        django_settings.DATABASES["default"].update(environment.database(url))
        yield


@pytest.fixture(scope="session")
def founded_consortium():
    with evms.KINDS[os.environ.get("TEST_NODE", "embedded")]() as evm:
        yield Consortium(evm)


@pytest.fixture
def chain(founded_consortium):
    """The real contracts on a real EVM, with the standing cast in their roles."""
    founded_consortium.reset()
    return founded_consortium


@pytest.fixture(scope="session")
def founded_copy():
    return FoundedCopy()


@pytest.fixture
def portal(chain, founded_copy, db, settings, tmp_path_factory):
    """A copy of `chain` in PostgreSQL."""
    settings.SERVICE_KEY_FILE = tmp_path_factory.mktemp("keys") / "services"
    settings.SERVICE_KEY_FILE.write_text(secrets.token_hex(32))
    settings.CHAIN_RPC_URLS = [chain.url]
    return founded_copy.portal(chain)


@pytest.fixture
def service(portal, monkeypatch):
    """One of the library's, with its `token`. Whoever waits for a request steps the follower."""
    portal.do(cast.ADMIN, "/sections/tqmb3/services/new", name="DSpace")
    created = Service.objects.get()
    created.token = tokens.issue(created, cast.ADMIN.address)
    monkeypatch.setattr(
        outbox, "time", SimpleNamespace(**vars(time) | {"sleep": lambda _: portal.follow()})
    )
    return created


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """`darkportal demo`, running as a user would run it."""
    with sites.serving() as outside, Demo(tmp_path_factory.mktemp("demo")) as running:
        outside.answer, running.settings = (
            registries.answer,
            {"DARKPORTAL_CROSSREF_URL": outside.url},
        )
        yield running.start()


@pytest.fixture(autouse=True)
def english():
    """A request leaves its language active in the thread."""
    translation.deactivate()


@pytest.fixture(autouse=True)
def names(monkeypatch):
    """The guarded client's name resolver. It knows 127.0.0.1, and whatever a test adds."""
    known = {"127.0.0.1": ["127.0.0.1"]}

    def resolve(host, port):
        if host not in known:
            raise socket.gaierror(host)
        return known[host]

    monkeypatch.setattr(client, "resolve", resolve)
    return known


@pytest.fixture
def site(settings):
    """One that the operator has allowed the portal to reach."""
    settings.ALLOWED_NETWORKS = [ip_network("127.0.0.1/32")]
    with sites.serving() as server:
        yield server
