import signal

import pytest

from tests.support.demo import Demo, is_alive, wait_for

ALL_ARKS = "from apps.records.models import Record; print(*(r.ark for r in Record.objects.all()))"


def answers(demo, arks):
    queries = ("", "?info", "?json", "?history")
    replies = (demo.get(ark + query) for ark in arks for query in queries)
    return [(reply.status_code, reply.headers.get("Location"), reply.text) for reply in replies]


def test_the_sample_is_varied_and_rebuild_gives_identical_answers(demo):
    arks = demo.shell(ALL_ARKS).split()
    records = [demo.get(f"{ark}?json").json() for ark in arks]
    assert len(arks) >= 30
    assert {record["status"] for record in records} == {"public", "reserved", "withdrawn"}
    assert {record.get("section") for record in records} >= {"tqmb3", "tqdt3", "rdch3"}

    before = answers(demo, arks)
    demo.shell("from apps.records.models import Record; Record.objects.update(document={})")
    assert answers(demo, arks) != before
    assert demo.run("rebuild", "--data", demo.data).stdout.startswith(f"Rebuilt {len(arks)} ")
    assert answers(demo, arks) == before


def test_the_worker_runs_a_task(demo):
    demo.shell("from darkportal.tasks import tidy; tidy.delay()")
    assert wait_for(lambda: "Tidied." in (demo.data / "logs" / "worker.log").read_text())


@pytest.mark.slow
def test_every_acknowledged_change_survives_kill_9_and_ctrl_c(tmp_path):
    with Demo(tmp_path) as demo:
        demo.start("--empty")
        shown = demo.mint(title="Shown before the kill")
        before = answers(demo, [shown])
        demo.service("follow").send_signal(signal.SIGSTOP)
        unsent = demo.run(
            *("mint", "--section", demo.facts["section"], "-", "--timeout", 0),
            document={"title": "Only accepted"},
        )
        assert "has accepted the change" in unsent.stderr
        demo.kill_everything()

        demo.start()
        assert answers(demo, [shown]) == before
        (late,) = demo.get(unsent.stderr.split(f"{demo.url}/")[1].strip()).json()["arks"]
        assert demo.get(f"{late}?json").json()["title"] == "Only accepted"
        before, processes = answers(demo, [shown, late]), demo.processes()
        assert demo.press_ctrl_c() == 0
        assert not any(map(is_alive, processes))

        demo.start()
        assert (answers(demo, [shown, late]), demo.minted()) == (before, 2)
        processes = demo.processes()
        demo.process.kill()  # the supervisor alone, which must leave no orphan
        demo.process.wait()
        wait_for(lambda: not any(map(is_alive, processes)))
