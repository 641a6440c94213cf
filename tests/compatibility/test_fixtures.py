"""What each released format stored opens whole: by a restore, and by an upgrade in place."""

import gzip
import json
import subprocess
import tarfile
from hashlib import sha256
from pathlib import Path

import eth_abi
import pytest
import requests
from eth_account import Account
from eth_hash.auto import keccak

from darkportal.client import Client
from darkportal.embedded import postgres
from darkportal.embedded.folder import DataFolder
from darkportal.embedded.supervisor import Supervisor
from tests.support import chromium
from tests.support.demo import Demo, darkportal
from tests.support.visitor import PASSPHRASE, Visitor

FORMATS = sorted(Path(__file__).parent.glob("format-*"))


def restore(fixture, demo):
    result = darkportal(
        demo.folder, "restore-backup", "--data", demo.data, fixture / "backup.tar.gz"
    )
    assert result.returncode == 0, result.stderr


def put_in_place(fixture, demo):
    """The data folder as that release left it, with all its tables."""
    with tarfile.open(fixture / "backup.tar.gz") as archive:
        archive.extractall(demo.data, filter="data")
    folder = DataFolder(demo.data)
    with folder.lock(), Supervisor(folder.logs) as supervisor:
        url = postgres.start(supervisor, folder.postgres, folder.secret("postgres"))
        command = [postgres.BINARIES / "psql", "--quiet", "--set=ON_ERROR_STOP=1", url]
        dump = gzip.decompress((fixture / "database.sql.gz").read_bytes())
        subprocess.run(command, input=dump, stdout=subprocess.DEVNULL, check=True)


def within(now, then):
    """`now`, without the members that later releases have added."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {name: within(now[name], then[name]) for name in then if name in now}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return list(map(within, now, then))
    return now


def check_the_browsers_key(demo, facts):
    origin = {"origin": demo.url, "localStorage": facts["local_storage"]}
    with chromium.launched() as browser:
        curator = Visitor(browser.new_context(storage_state={"origins": [origin]}), demo)
        curator.open("sign-in")
        curator.page.get_by_role("button", name="Sign in with key").click()
        curator.fill(Passphrase=PASSPHRASE)
        curator.press("Unlock")
        curator.press("An unfinished draft")
        return curator.submit()


def read_as_the_docs_say(demo, ark):
    """The steps of docs/formats.md, with none of the portal's decoding."""
    name, registry = keccak(ark.removeprefix("ark:/").encode()), demo.facts["registry"]
    kinds = ["uint8", *["uint256"] * 5, "bytes", "bytes"]
    topic = keccak(f"RecordChanged(bytes32,uint256,address,{','.join(kinds)})".encode())

    def view(function):
        data = keccak(f"{function}(bytes32)".encode())[:4] + name
        answer = demo.node.rpc("eth_call", {"to": registry, "data": f"0x{data.hex()}"}, "latest")
        return bytes.fromhex(answer[2:])

    block, versions = int.from_bytes(view("record")[96:]), []
    while block:
        span = dict.fromkeys(["fromBlock", "toBlock"], hex(block))
        topics = [f"0x{topic.hex()}", f"0x{name.hex()}"]
        logs = demo.node.rpc("eth_getLogs", span | {"address": registry, "topics": topics})
        versions[:0] = [
            (
                block,
                *(int(each, 16) for each in log["topics"][2:]),
                *eth_abi.decode(kinds, bytes.fromhex(log["data"][2:])),
            )
            for log in logs
        ]
        block = versions[0][8]
    head = bytes(32)
    for block, section, signer, action, status, version, target, time, _, _, body in versions:
        words = (section, status, version, block, signer, action, target, time)
        head = keccak(
            head + name + b"".join(each.to_bytes(32) for each in words) + sha256(body).digest()
        )
    assert head == view("head")
    return len(versions)


@pytest.mark.parametrize("opening", [restore, put_in_place])
@pytest.mark.parametrize("fixture", FORMATS, ids=lambda each: each.name)
@pytest.mark.slow
def test_a_released_format_opens_whole_and_takes_new_work(fixture, opening, tmp_path):
    facts = json.loads(gzip.decompress((fixture / "facts.json.gz").read_bytes()))
    with Demo(tmp_path) as demo:
        opening(fixture, demo)
        demo.start()
        answers = facts["answers"]
        assert within({path: demo.get(path).json() for path in answers}, answers) == answers
        for path in filter(
            lambda each: each.endswith("?history") and "versions" in answers[each], answers
        ):
            assert read_as_the_docs_say(demo, path.partition("?")[0]) == len(
                answers[path]["versions"]
            )

        assert demo.get("healthz").json()["problems"] == []

        keystore = {name.lower(): value for name, value in json.loads(facts["keystore"]).items()}
        curator = Client(demo.url, Account.from_key(Account.decrypt(keystore, PASSPHRASE)), 60)
        curator.sign_in()
        assert b"Ana Lima" in curator.download("/your-name")
        assert (
            demo.get(f"{check_the_browsers_key(demo, facts)}?json").json()["title"]
            == "An unfinished draft"
        )

        (tmp_path / "sheet.csv").write_text(facts["sheet"].replace("Quays", "Old quays"))
        report = json.loads(demo.run("import", "sheet.csv", "--section", "tqmb3", "--json").stdout)
        assert (report["minted"], report["updated"], report["unchanged"]) == (0, 1, 1)

        with requests.Session() as service:
            service.trust_env, service.headers["Authorization"] = False, f"Bearer {facts['token']}"
            body = {"document": {"title": "By the old token"}}
            assert (
                service.post(f"{demo.url}/api/v1/records?wait=true", json=body).status_code == 201
            )


def test_format_1_is_among_them():
    assert "format-1" in [each.name for each in FORMATS]
