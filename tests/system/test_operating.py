"""What an operator runs besides the portal. The drills have doctor's findings on outside parts."""

import random
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.demo import MANAGE, Demo, clean_environment, complaint, darkportal

RELEASED_BACKUP = Path(__file__).parents[1] / "compatibility/format-1/backup.tar.gz"
KEEPSAKES = """
from apps.accounts.models import Account
from apps.records.models import Draft
from apps.sections.models import Section
account = Account.objects.create(address="0x" + "1" * 40)
section = Section.objects.last()
edits = {"title": "Maré\\t\\\\n"}
Draft.objects.create(account=account, section=section, handover="left", edits=edits)
"""
SHOW = """
from apps.accounts.models import Account
from apps.records.models import Draft
print(list(Draft.objects.values()), list(Account.objects.values()))
"""


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"DARKPORTAL_DEBUG": "1"}, "would show secrets"),
        ({"DARKPORTAL_URL": "http://ark.example.org"}, "must be https"),
        ({"DARKPORTAL_URL": "https://ark.example.org"}, "a demo's folder"),
        ({"DARKPORTAL_SECRET_KEY": "secret"}, "too easy to guess"),
    ],
)
def test_serve_refuses_unsafe_settings(demo, settings, words):
    assert words in complaint(darkportal(demo.folder, "serve", "--data", demo.data, **settings))


def test_one_process_alone_needs_outside_parts(demo):
    refusal = darkportal(demo.folder, "serve", "--data", demo.data, "--only", "web")
    assert "needs DATABASE_URL" in complaint(refusal)


def test_djangos_deployment_checks_pass_at_a_public_address(demo):
    settings = clean_environment(
        DARKPORTAL_URL="https://ark.example.org", DARKPORTAL_DATA=str(demo.data)
    )
    command = [sys.executable, MANAGE, "check", "--deploy", "--fail-level=WARNING"]
    assert "no issues" in subprocess.check_output(command, env=settings, text=True)


def test_doctor_passes_the_demo(demo):
    report = demo.run("doctor", "--data", demo.data)
    assert (report.returncode, report.stdout.count("ok  ")) == (0, 15), report.stdout


@pytest.mark.slow
def test_a_backup_of_a_running_portal_restores_its_chain_keys_and_drafts(demo, tmp_path):
    ark, file = demo.mint(title="Backed up"), tmp_path / "backup.tar.gz"
    demo.shell(KEEPSAKES)
    assert demo.run("backup", "--data", demo.data, file).returncode == 0
    assert file.stat().st_mode & 0o077 == 0
    assert "exists already" in complaint(demo.run("backup", "--data", demo.data, file))
    assert "not empty" in complaint(demo.run("restore-backup", "--data", demo.data, file))

    with Demo(tmp_path) as restored:
        (cut := tmp_path / "cut.tar.gz").write_bytes(file.read_bytes()[:-999])
        refusal = darkportal(tmp_path, "restore-backup", "--data", restored.data, cut)
        assert "cannot be read" in complaint(refusal) and not restored.data.exists()
        done = darkportal(tmp_path, "restore-backup", "--data", restored.data, file)
        assert done.returncode == 0, done.stderr

        restored.start()
        assert restored.shell(SHOW) == demo.shell(SHOW)
        for key in ("relayer", "services", "django"):
            assert (restored.data / "keys" / key).read_text() == (
                demo.data / "keys" / key
            ).read_text()
        assert restored.get(f"{ark}?json").json()["title"] == "Backed up"
        restored.mint(title="Afterwards")
        assert restored.minted() == demo.minted() + 1


@pytest.mark.parametrize("seed", range(5))
def test_a_backup_with_one_wrong_bit_is_refused(seed, tmp_path):
    damaged, chance = bytearray(RELEASED_BACKUP.read_bytes()), random.Random(seed)
    damaged[chance.randrange(100, len(damaged))] ^= 1 << chance.randrange(8)
    (tmp_path / "backup.tar.gz").write_bytes(damaged)
    refusal = darkportal(tmp_path, "restore-backup", "--data", "data", "backup.tar.gz")
    assert "cannot be read" in complaint(refusal) and not (tmp_path / "data").exists()
