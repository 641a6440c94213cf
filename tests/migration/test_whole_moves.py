"""Moving from a real arklet, and from one consortium to another, to a running portal."""

import csv
import gzip
import io
import os
import subprocess
import sys
from contextlib import contextmanager
from urllib.parse import urlsplit

import psycopg
import pytest
from django.db import connection
from django.test import Client

from apps.ezid import anvl
from apps.records import actions
from darkportal.commands import compare
from darkportal.embedded import ports
from tests.ezid.test_protocol import DATACITE, basic
from tests.support.demo import Demo, clean_environment, wait_for

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("moves")]
FILL_ARKLET = """
from arklet.ark.models import Ark, Naan
naan = Naan.objects.create(naan=55502, name="Fictional", description="", url="https://r.example")
endings = ["", "?a=1&b=%2F", "/maré alta", "#top"]
Ark.objects.bulk_create(
    Ark(ark=f"55502/s2{n:05}", naan=naan, shoulder="/s2", assigned_name=f"{n:05}",
        url=f"https://r.example/{n}{endings[n % 4]}" if n % 100 else "",
        metadata=f'what: Tide table, "{n}"\\nwhen: 1990', commitment="Kept")
    for n in range(1000)
)
"""


@pytest.fixture(scope="module")
def new_home(tmp_path_factory):
    with Demo(tmp_path_factory.mktemp("moves")) as running:
        running.start("--empty")
        for naan in (b"55501", b"55502"):
            running.grant(naan)
        yield running


@contextmanager
def arklet(folder):
    """Its address and a connection to its database, which has 1,000 ARKs."""
    ours = connection.settings_dict
    login = {"host": ours["HOST"], "port": ours["PORT"], "user": ours["USER"]}
    login |= {"password": ours["PASSWORD"]}
    name = f"arklet_{os.getpid()}"
    with psycopg.connect(**login, dbname=ours["NAME"], autocommit=True) as server:
        server.execute(f"CREATE DATABASE {name}")
    (folder / "peer.py").write_text(
        "from arklet.entrypoints.settings import *\nDATABASES['default']['CONN_MAX_AGE'] = None\n"
    )
    variables = {f"ARKLET_POSTGRES_{key.upper()}": str(value) for key, value in login.items()}
    variables |= {"ARKLET_POSTGRES_NAME": name, "DJANGO_SETTINGS_MODULE": "peer"}
    options = {"env": clean_environment(**variables), "cwd": folder}
    django = [sys.executable, "-m", "django"]
    subprocess.run([*django, "migrate", "-v0"], check=True, **options)
    subprocess.run([*django, "shell", "-c", FILL_ARKLET], check=True, **options)
    port = ports.any_free()
    serve = ["--interface=wsgi", "--host=127.0.0.1", f"--port={port}", "--blocking-threads=1"]
    command = [sys.executable, "-m", "granian", *serve, "arklet.entrypoints.wsgi:application"]
    with (
        subprocess.Popen(command, stderr=subprocess.DEVNULL, **options) as process,
        psycopg.connect(**login, dbname=name, autocommit=True) as database,
    ):
        try:
            wait_for(lambda: ports.answers(port))
            yield f"http://127.0.0.1:{port}", database
        finally:
            process.terminate()


def compared(demo, file, old):
    result = demo.run("compare", file, "--old", old, "--rate", "1000")
    return result.returncode, list(csv.reader(io.StringIO(result.stdout)))[1:]


@pytest.mark.django_db
def test_a_thousand_arks_of_a_real_arklet_move_with_no_difference_but_a_planted_one(
    new_home, tmp_path
):
    export = tmp_path / "arklet.csv"
    with arklet(tmp_path) as (url, database):
        with database.cursor().copy("COPY ark_ark TO STDOUT CSV HEADER") as rows:
            export.write_bytes(b"".join(rows))
        assert (
            new_home.run("import", "--section", new_home.facts["section"], export).returncode == 0
        )
        assert compared(new_home, export, url) == (0, [])
        database.execute(
            "UPDATE ark_ark SET url = 'https://r.example/x' WHERE ark = '55502/s200404'"
        )
        planted = [
            "ark:/55502/s200404",
            "302",
            "https://r.example/x",
            "302",
            "https://r.example/404",
        ]
        assert compared(new_home, export, url) == (1, [planted])
    assert new_home.get("ark:/55502/s200007?json").json()["title"] == 'Tide table, "7"'


@pytest.mark.parametrize(("form", "shoulder"), [("anvl", "a1"), ("xml", "x1")])
def test_a_downloaded_section_gives_the_same_elements_and_answers_at_a_new_consortium(
    new_home, portal, service, grant, tmp_path, form, shoulder
):
    grant("55501/")
    old = Client(headers=basic(service.token))
    bodies = [
        "_target: https://r.example/a%2520b\nerc.what: Marés%0A100%25\nshelf%3Amark: =1+1",
        f"_profile: datacite\n_export: no\ndatacite: {DATACITE}",
        "_target: https://r.example/c\nerc.what: Lost",
        "_status: reserved\n_target: https://r.example/d\nerc.what: Soon",
    ]
    arks = [f"ark:/55501/{shoulder}{n}" for n in range(len(bodies) + 1)]
    for ark, body in zip(arks, bodies, strict=False):
        assert old.put(f"/id/{ark}", body, "text/plain").status_code == 201
    old.post(f"/id/{arks[2]}", "_status: unavailable | lost at sea", "text/plain")
    typed = {"title": "Tides", "creators": ["Reis, Bo"], "external_links": ["https://r.example/e"]}
    portal.register(actions.mint(portal.library, typed, arks[-1]))
    address = old.post("/download_request", {"format": form}).text.removeprefix("success: ")
    file = tmp_path / "download.gz"
    file.write_bytes(Client().get(urlsplit(address).path).getvalue())
    assert gzip.decompress(file.read_bytes()).count(b"_created") == len(arks)
    assert new_home.run("import", "--section", new_home.facts["section"], file).returncode == 0

    def elements(text, host):
        shown = anvl.parse(text.replace(host, "").partition("\n")[2])
        return {name: value for name, value in shown.items() if not name.startswith("_owner")}

    for ark in arks:
        before, after = Client().get(f"/{ark}"), new_home.get(ark)
        assert (before.status_code, before.get("Location")) == (
            after.status_code,
            after.headers.get("Location"),
        )
        if before.status_code != 404:
            here = elements(new_home.get(f"id/{ark}", accept="*/*").text, new_home.url)
            assert here == elements(old.get(f"/id/{ark}").text, "http://testserver")


def test_compare_knows_ezids_own_pages_and_never_calls_two_failures_alike():
    name = "ark:/55501/a"
    pairs = {
        ((302, f"https://ezid.example/tombstone/id/{name}"), (410, "")): True,
        ((302, f"https://ezid.example/id/{name}"), (200, "")): True,
        ((301, "https://r.example/é"), (302, "https://r.example/%C3%A9")): True,
        ((302, "https://r.example/1"), (404, "")): False,
        ((503, ""), (503, "")): False,
    }
    judged = {
        pair: compare.are_alike(*(compare.Answer(*each) for each in pair), name) for pair in pairs
    }
    assert judged == pairs
