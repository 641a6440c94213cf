"""An outside database whose encoding is not UTF-8."""

import secrets

import psycopg
import pytest

from darkportal.embedded import postgres
from darkportal.embedded.supervisor import Supervisor
from tests.support.cast import ADMIN, GOVERNOR
from tests.support.demo import Demo, complaint, darkportal


@pytest.fixture
def database_in(tmp_path):
    with Supervisor(tmp_path) as supervisor:
        url = postgres.start(supervisor, tmp_path / "cluster", secrets.token_hex(), fsync="off")

        def create(encoding):
            with psycopg.connect(url, autocommit=True) as server:
                server.execute(f"CREATE DATABASE portal ENCODING '{encoding}' TEMPLATE template0")
            return url.removesuffix("postgres") + "portal"

        yield create


@pytest.mark.slow
def test_sql_ascii_holds_every_script(database_in, tmp_path):
    with Demo(tmp_path) as demo:
        demo.settings = {"DATABASE_URL": database_in("SQL_ASCII")}
        demo.start("--empty")
        ark = demo.mint(title="Marés 潮", creators=["Conceição, Zoë"])
        assert demo.run("edit", ark, "-", document={"title": "Análise 🌊"}).returncode == 0
        (found,) = demo.get("api/v1/records?q=análise conceicao").json()["results"]
        assert (found["ark"], found["title"]) == (ark, "Análise 🌊")
        assert demo.get(f"{ark}.v1?json").json()["title"] == "Marés 潮"
        assert "Análise 🌊" in demo.get("activity", "text/html").text
        assert demo.get("healthz").json()["skipped_records"] == 0


def test_an_encoding_that_lacks_some_scripts_is_refused_at_the_start(database_in, tmp_path):
    founding = "--naan", "12345", "--governor", GOVERNOR.address, "--governor", ADMIN.address
    result = darkportal(
        tmp_path, "init", *founding, "--threshold=1", DATABASE_URL=database_in("LATIN1")
    )
    assert "encoding is LATIN1" in complaint(result)
