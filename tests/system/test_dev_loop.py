"""The development loop: `make dev`, `manage.py runserver` and the checks on scripts."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.demo import MANAGE, Demo, clean_environment, complaint, is_alive, wait_for

ROOT = Path(__file__).parents[2]
TYPED = """import { older } from "./portal.js";

/**
 * @param {string} name
 * @returns {string}
 */
export function greet(name) {
  return older(name.trim());
}
"""


class Development(Demo):
    """What `make dev` runs, on a copy of the checkout that a test can edit."""

    def __init__(self, folder):
        super().__init__(folder)
        self.checkout = folder / "checkout"
        for part in ("apps", "darkportal", "templates", "static", "locale"):
            shutil.copytree(ROOT / part, self.checkout / part)
        self.settings = {"PYTHONPATH": str(self.checkout)}

    def command_line(self, command):
        return [sys.executable, "-m", "darkportal.dev_server"]

    def save(self, path, old, new):
        file = self.checkout / path
        assert old in file.read_text()
        file.write_text(file.read_text().replace(old, new))

    def output(self):
        return (self.folder / "errors").read_text()


@pytest.mark.slow
def test_saved_changes_show_and_deposits_register_even_after_a_syntax_error(tmp_path):
    with Development(tmp_path) as dev:
        dev.start("--empty")
        assert "Links that outlive" in dev.get("", "text/html").text
        assert "tidewater" not in dev.get("static/css/base.css").text

        dev.save("templates/resolver/home.html", "Links that outlive", "Names that outlive")
        dev.save("static/css/base.css", ":root", ".tidewater, :root")
        assert "Names that outlive" in dev.get("", "text/html").text
        assert "tidewater" in dev.get("static/css/base.css").text

        view = "apps/resolver/views/site.py"
        dev.save(view, '"User-agent: *"', '"User-agent: tides')
        wait_for(lambda: "SyntaxError" in dev.output())
        dev.save(view, '"User-agent: tides', '"User-agent: tides"')
        follower = "apps/ledger/management/commands/follow.py"
        dev.save(follower, "indexer.collect_garbage_seldom()", 'print("Edited!", flush=True)')
        assert "User-agent: tides" in dev.get("robots.txt").text  # asked once, and made to wait
        wait_for(lambda: "Edited!" in dev.output())

        ark = dev.mint(title="Tide tables")
        assert dev.get(f"{ark}?json").json()["title"] == "Tide tables"

        processes = dev.processes()
        assert dev.press_ctrl_c() == 0
        wait_for(lambda: not any(map(is_alive, processes)))
        assert "KeyboardInterrupt" not in dev.output().rpartition("Edited!")[2]


def test_runserver_says_what_to_run_and_makes_nothing(tmp_path):
    result = subprocess.run(
        [sys.executable, MANAGE, "runserver"],
        cwd=tmp_path,
        env=clean_environment(),
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert "make dev" in complaint(result)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("script", "fault"),
    [
        (TYPED, ""),
        (TYPED.replace("name.trim()", "name.toFixed()"), "'toFixed' does not exist"),
        (TYPED.replace(" * @param {string} name\n", ""), "implicitly has an 'any' type"),
        (TYPED.replace("name.trim()", 'name == "x"'), "noDoubleEquals"),
        (TYPED.replace("  return", "\treturn"), "format"),
    ],
    ids=["sound", "wrong type", "no type", "lint", "layout"],
)
def test_a_new_script_is_checked_and_an_older_one_that_it_imports_is_not(tmp_path, script, fault):
    shutil.copy(ROOT / "biome.jsonc", tmp_path)
    scripts = tmp_path / "static" / "js"
    scripts.mkdir(parents=True)
    (scripts / "portal.js").write_text("export function older(x){return x=='a'?'b':'c'}")
    (scripts / "greeting.js").write_text(script)
    command = [sys.executable, ROOT / ".ci" / "check_scripts.py"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    output = result.stdout + result.stderr
    assert result.returncode == bool(fault), output
    assert fault in output


def test_no_line_of_a_template_runs_past_160_characters():
    long_lines = [
        f"{template.name}:{number}"
        for template in (ROOT / "templates").rglob("*.html")
        for number, line in enumerate(template.read_text().splitlines(), start=1)
        if len(line) > 160
    ]
    assert long_lines == []
