"""kill -9. See the `load` fixture for what each drill must end with."""

import json
import secrets
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import psycopg
from eth_account import Account

from apps.ledger.follower import LEADER_LOCK
from tests.drills.installation import ask
from tests.drills.load import document
from tests.support.cast import CURATOR, TEAMMATE
from tests.support.demo import darkportal, wait_for

STANDING = f"SELECT granted FROM pg_locks WHERE locktype = 'advisory' AND objid = {LEADER_LOCK}"


@contextmanager
def importing(installed, load):
    folder, load.imported = installed.folder, [secrets.token_hex(8) for _ in range(70)]
    (folder / "rows.csv").write_text("\n".join(["title", *load.imported]))
    (folder / "key.json").write_text(json.dumps(Account.encrypt(CURATOR.key, "", iterations=2)))
    options = "--section", "tqmb3", "--key", "key.json", "--url", installed.urls[0]
    with ThreadPoolExecutor() as pool:
        command = pool.submit(darkportal, folder, "import", "rows.csv", *options)
        yield
    assert command.result().stdout.startswith("70 rows: 70 minted"), command.result().stderr


def test_doctor_finds_nothing_wrong_and_logs_are_json(installed):
    report = installed.run("doctor")
    assert (report.returncode, report.stdout.count("ok  ")) == (0, 16), (
        report.stdout + report.stderr
    )
    installed.nodes[1].is_down = True
    assert "FAIL node 2: It does not answer" in installed.run("doctor").stdout
    installed.nodes[0].is_down = True
    log = installed.folder / "follower-1.log"
    wait_for(lambda: "Requests will wait" in log.read_text())
    installed.heal()
    assert {"time", "level", "logger", "message"} <= json.loads(
        log.read_text().splitlines()[-1]
    ).keys()


def test_a_web_process_is_killed(installed, load):
    installed.kill("web 1")
    load.sees_writes_accepted()
    installed.revive("web 1")


def test_the_follower_is_killed_with_transactions_in_flight(installed, load):
    wait_for(lambda: installed.sql("SELECT 1 FROM ledger_dispatch"))
    installed.kill("follower 1")
    load.sees_writes_accepted()
    installed.revive("follower 1")


def test_two_followers_run_at_once_and_the_second_takes_over(installed, load):
    installed.serve("follower 2")
    wait_for(lambda: sorted(installed.sql(STANDING)) == [(False,), (True,)])
    load.sees_a_new_write_land()
    installed.kill("follower 1")
    load.sees_a_new_write_land()
    installed.revive("follower 1")


def test_the_worker_is_killed_in_the_middle_of_an_import(installed, load):
    with psycopg.connect(installed.settings["DATABASE_URL"]) as database:
        database.execute("LOCK bulk_row IN SHARE MODE")
        with importing(installed, load):
            held_up = "SELECT 1 FROM pg_locks WHERE relation = 'bulk_row'::regclass AND NOT granted"
            wait_for(lambda: installed.sql(held_up))
            installed.kill("worker")
            database.commit()
            installed.revive("worker")


def test_redis_is_killed_and_an_import_arrives_meanwhile(installed, load):
    installed.kill("redis")
    with importing(installed, load):
        wait_for(lambda: "The broker is down" in (installed.folder / "web-1.log").read_text())
        assert "FAIL broker" in installed.run("doctor").stdout
        installed.revive("redis")


def test_postgresql_is_killed(installed, load):
    load.may_miss_reads = True
    installed.kill("database")
    assert installed.health() == {"status": "down"}
    assert "FAIL database: Start it" in installed.run("doctor").stdout
    time.sleep(1)
    installed.revive("database")
    load.sees_a_new_write_land()


def test_a_record_breaks_the_search_index_until_an_upgrade(installed, load):
    def alter(change):
        with psycopg.connect(installed.settings["DATABASE_URL"]) as database:
            database.execute(f"ALTER TABLE search_entry {change}")

    def found():
        return ask("GET", f"{installed.urls[0]}/api/v1/records?q=poison").json()["count"]

    alter("ADD CONSTRAINT a_bug CHECK (NOT terms @@ 'poison')")
    ark = f"ark:/{installed.chain.mint(document('Poison'), TEAMMATE)}"
    wait_for(lambda: installed.health()["skipped_records"] == 1)
    load.sees_a_new_write_land()
    assert (ask("GET", f"{installed.urls[0]}/{ark}?history").status_code, found()) == (200, 0)
    assert f"{ark} (search): IntegrityError" in installed.run("doctor").stdout
    alter("DROP CONSTRAINT a_bug")
    followers = list(filter(installed.runs, ("follower 1", "follower 2")))
    for name in followers:
        installed.kill(name)
    for name in followers:
        installed.revive(name)
    wait_for(found)


def test_the_worker_and_the_scheduler_die_unseen(installed):
    for name in ("worker", "scheduler"):
        installed.kill(name)
    dead = {"worker_dead", "scheduler_dead"}
    wait_for(lambda: set(installed.health()["problems"]) == dead, seconds=120, pause=1)
    for name in ("worker", "scheduler"):
        installed.revive(name)
    installed.heal()
