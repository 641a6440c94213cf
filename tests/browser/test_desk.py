"""A day at the desk, on a demo that has a real mail server."""

import re

import pytest
from playwright.sync_api import expect

from tests.support import shared
from tests.support.demo import Demo, wait_for
from tests.support.mail_server import MailServer, path_in

SOUGHT = "imagem OR mapa"


@pytest.fixture(scope="module")
def server():
    with MailServer() as running:
        yield running


@pytest.fixture(scope="module")
def own_demo(server, tmp_path_factory):
    with Demo(tmp_path_factory.mktemp("desk")) as running:
        running.settings = {"DARKPORTAL_SMTP_URL": server.url}
        yield running.start("--empty")


@pytest.mark.xdist_group("desk")
def test_a_reserved_record_is_two_actions_away_and_41_get_a_licence_at_once(visit, own_demo):
    file = shared.path("data/other-tables/oasisbr-export.csv")
    section = own_demo.facts["section"]
    secret = {"title": "Marés de sizígia"}
    reserved = own_demo.run(
        "mint", "--section", section, "--reserve", "--private", "-", document=secret
    )
    assert own_demo.run("import", "--section", section, file).returncode == 0
    curator = visit(own_demo)
    curator.sign_in_as("Curator")
    box = curator.field("Search this section's records")
    box.fill("mare de sizigia")
    box.press("Enter")
    expect(curator.page.locator("#listed li")).to_contain_text([reserved.stdout.strip()])
    curator.open("desk")
    curator.page.locator("#facet-status").get_by_text("Reserved").click()
    curator.sees("Marés de sizígia")

    curator.open(f"desk?q={SOUGHT}")
    curator.page.get_by_role("checkbox").first.check()
    curator.press("Next")
    curator.page.get_by_role("checkbox").last.check()
    curator.sees("2 records selected")
    curator.press("Previous")
    expect(curator.page.get_by_role("checkbox").first).to_be_checked()
    curator.press("Select all 41 that match")
    curator.press("Change a field")
    curator.field("Field").select_option("Publisher")
    expect(curator.field("Publisher")).to_be_visible()
    curator.field("Field").select_option("Licence")
    curator.field("Licence").fill("CC BY 4.0")
    curator.press("Preview")
    curator.is_at("Ready to sign")
    before = own_demo.get(f"api/v1/records?q={SOUGHT}&sort=title&limit=200").json()["results"]
    curator.sign("Sign for 41 records", "Records changed")
    after = own_demo.get("api/v1/records?license=CC-BY-4.0&sort=title&limit=200").json()["results"]
    changing = dict.fromkeys(["version", "cid", "updated"])
    expected = {each["ark"]: each | changing | {"license": "CC-BY-4.0"} for each in before}
    assert {each["ark"]: each | changing for each in after} == expected


@pytest.mark.xdist_group("desk")
def test_a_draft_is_checked_and_its_notice_survives_a_killed_worker(visit, own_demo, server):
    admin = visit(own_demo, timezone_id="America/Sao_Paulo")
    admin.sign_in_as("Admin")
    admin.unfold("Your key")
    admin.press("Notices by e-mail")
    admin.fill(**{"Your e-mail address": "rui@library.example"})
    admin.press("Save")
    admin.sees("We have sent a link")
    admin.open(path_in(wait_for(server.take)[0], "mail/confirm/"))
    admin.sign("Confirm", "Your address is confirmed")

    server.stalls = True
    curator = visit(own_demo)
    curator.sign_in_as("Curator")
    curator.start_record(Title="Neap tides")
    curator.press("Ask a colleague to check it")
    curator.fill(**{"Note (optional)": "Is the title right?"})
    curator.sign("Hand it over", "Your desk")
    wait_for(lambda: server.has_stalled)
    server.stalls = False
    own_demo.service("worker").kill()

    admin.open("search")
    admin.press("1 thing waits for you")
    expect(admin.page.locator("#to-check time")).to_have_text(re.compile(r"\d\d:\d\d GMT-3$"))
    admin.press("Check it")
    admin.sees("Is the title right?")
    assert own_demo.get(f"{admin.submit()}?json").json()["title"] == "Neap tides"
    assert [each["Subject"] for each in wait_for(server.take)] == [
        "A colleague asks you to check a draft"
    ]


@pytest.mark.xdist_group("desk")
def test_what_a_checker_typed_too_late_does_not_replace_the_authors_correction(visit, own_demo):
    author, checker = visit(own_demo), visit(own_demo)

    def hand_over():
        author.press("Ask a colleague to check it")
        author.sign("Hand it over", "Your desk")
        checker.open("desk")
        checker.press("Check it")

    checker.sign_in_as("Admin")
    author.sign_in_as("Curator")
    author.start_record(Title="Sprng tides")
    hand_over()
    author.press("Take it back")
    author.fill(Title="Spring tides")
    checker.fill(Title="Too late")
    checker.sees("a colleague has it now")
    hand_over()
    assert own_demo.get(f"{checker.submit()}?json").json()["title"] == "Spring tides"


def test_a_key_is_listed_by_its_label_and_the_demo_shows_its_mail(visitor, tmp_path):
    visitor.open("sign-in")
    visitor.page.locator("#new-label").evaluate("box => box.value = 'Ana <b>'")
    visitor.create_key(tmp_path)
    visitor.press("Ask for access")
    visitor.fill(Your_name="Ana", **{"Your telephone number or e-mail address": "ana@example.org"})
    visitor.field("Section").select_option(index=1)
    visitor.sign("Send the request", "Your desk")
    visitor.press("The demo's mail")
    visitor.page.get_by_role("link", name="/mail/confirm/").first.click()
    visitor.sign("Confirm", "Your address is confirmed")
    visitor.open("desk")
    visitor.press("Take back the request")
    visitor.unfold("Your key")
    expect(visitor.field("Its label on this device")).to_have_value("Ana <b>")
    visitor.fill(Its_label_on_this_device="Ana at work")
    visitor.press("Sign out")
    visitor.open("sign-in")
    expect(visitor.page.get_by_role("button", name="Ana at work")).to_be_visible()
