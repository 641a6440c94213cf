import csv
import json
from concurrent.futures import ThreadPoolExecutor

import psycopg

from tests.support import shared
from tests.support.demo import complaint, wait_for
from tests.support.files import as_csv


def imports(demo, file, *options, role="curator"):
    return demo.run("import", file, "--section", demo.facts["section"], *options, role=role)


def test_import_reports_a_dry_run_then_mints_then_finds_nothing_to_do(demo, tmp_path):
    file = tmp_path / "acervo.csv"
    sheet = as_csv(
        ["Obra", "URL"], ["Maré de sizígia", "https://r.example/s"], ["Cais", "nenhures"]
    )
    file.write_text(sheet, encoding="cp1252")
    before = demo.minted()

    report = json.loads(imports(demo, file, "--map", "Obra=title", "--dry-run", "--json").stdout)
    counts = {"rows": 2, "minted": 1, "updated": 0, "unchanged": 0, "duplicates": 0}
    assert counts.items() <= report.items()
    assert [each["row"] for each in report["errors"]] == [3]
    assert demo.minted() == before

    done = imports(demo, file, "--map", "Obra=title")
    assert (done.returncode, done.stdout[:16]) == (0, "2 rows: 1 minted")
    assert "Row 3: URL: “nenhures” is not a web address" in done.stderr
    assert demo.get("api/v1/records?q=sizigia").json()["count"] == 1
    assert "0 minted, 0 updated, 1 unchanged" in imports(demo, file, "--map", "Obra=title").stdout


def test_import_says_why_it_cannot(demo, tmp_path):
    (file := tmp_path / "empty.csv").touch()
    assert "The file is empty" in complaint(imports(demo, file))
    assert "not allowed" in complaint(imports(demo, file, role="outsider"))


def test_killing_the_worker_and_then_the_follower_gives_one_ark_a_row(demo, tmp_path):
    file, results = tmp_path / "many.csv", tmp_path / "results.csv"
    titles = [f"Harbour log {number}" for number in range(500)]
    file.write_text(as_csv(["title"], *([each] for each in titles)))
    before, settings = (
        demo.minted(),
        json.loads((demo.data / "keys" / "environment.json").read_text()),
    )

    with psycopg.connect(settings["DATABASE_URL"]) as database, ThreadPoolExecutor() as pool:
        # This stops the worker at its last step, with the file read and its rows written.
        database.execute("LOCK ledger_part IN SHARE MODE")
        command = pool.submit(imports, demo, file, "--results", results)
        waiting = "SELECT 1 FROM pg_locks WHERE relation = 'ledger_part'::regclass AND NOT granted"
        wait_for(lambda: database.execute(waiting).fetchone())
        demo.service("--pool").kill()
        database.commit()

        wait_for(lambda: demo.minted() > before)
        demo.service("follow").kill()
        assert demo.minted() < before + len(titles)
        assert command.result().stdout.startswith("500 rows: 500 minted"), command.result().stderr

    rows = list(csv.DictReader(results.read_text("utf-8-sig").splitlines()))
    assert demo.minted() - before == len({row["ark"] for row in rows}) == len(titles)
    assert [demo.get(f"{row['ark']}?json").json()["title"] for row in rows[::25]] == titles[::25]


def test_real_rows_resolve_after_a_payload_with_halves_of_a_character(demo):
    payload = "<dc><title>Whitecap &#55356;&#57098;</title></dc>"
    ark = demo.mint(mime_type="application/xml", payload=payload)
    assert [each["ark"] for each in demo.get("api/v1/records?q=whitecap").json()["results"]] == [
        ark
    ]
    for row in shared.rows("data/other-tables/oasisbr-export.csv", ";")[:5]:
        minted = demo.mint(title=row["title"], external_links=[row["urls"]])
        assert demo.get(minted).headers["Location"] == row["urls"]
        assert demo.get(f"{minted}?json").json()["title"] == row["title"]
