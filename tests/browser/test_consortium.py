"""From an empty folder to a librarian's first ARK. After `init`, nobody types an address."""

import re

from playwright.sync_api import expect

from tests.support.demo import Demo, darkportal
from tests.support.visitor import PASSPHRASE


def test_a_consortium_is_founded_and_run_from_the_browser(visit, repository, tmp_path):
    files = [tmp_path / f"governor-{number}.json" for number in range(3)]
    made = (darkportal(tmp_path, "create-key", each, "--passphrase", PASSPHRASE) for each in files)
    governors = [f"--governor={result.stdout.strip()}" for result in made]
    with Demo(tmp_path) as portal:
        founding = "--data", portal.data, "--naan", "12345", "--threshold", 2, *governors
        assert darkportal(tmp_path, "init", *founding).returncode == 0
        portal.launch("serve")

        admin, librarian = visit(portal), visit(portal)
        apply_for_membership(admin, tmp_path)
        admit(visit(portal), visit(portal), files)
        first_ark = create_a_section(admin)
        let_in(librarian, admin, tmp_path)

        librarian.start_record(Title="Tide tables", URL=f"{repository}/tides")
        assert librarian.submit() == first_ark
        librarian.open(first_ark)
        librarian.is_at("The work at /tides")

        librarian.open(f"{first_ark}?history")
        librarian.sees("signed by Bea Costa")
        invite(visit(portal), admin, tmp_path)


def apply_for_membership(admin, folder):
    admin.create_key(folder)
    admin.press("My institution is not a member yet")
    admin.field("Institution's name").fill("Library of Lemuria")
    admin.fill(Contact_page="https://lemuria.example/", Your_name="Ana Lima")
    admin.field("Your telephone number or e-mail address").fill("555 0100")
    admin.press("Send the application")
    admin.sees("Your request is waiting")


def admit(first, second, files):
    first.restore_key(files[0])
    first.press("Review")
    expect(first.field("Institution's name")).to_have_value("Library of Lemuria")
    first.sign("Propose", "Proposal made")
    first.open("authorities")
    first.sees("No institution has been admitted yet.")

    second.restore_key(files[1])
    second.sees("Approvals: 1 of the 2 needed")
    second.sign("Approve", "Approved")


def create_a_section(admin):
    """Returns the ARK that the form previewed."""
    admin.press("Manage sections and people")  # the desk has noticed by itself
    admin.press("New section")
    admin.fill(Name="Rare Maps", Letters_in_its_ARKs="mp")
    admin.sees(re.compile("ark:/12345/bbmp3"))
    previewed = admin.ark()
    admin.sign("Create the section", "Section created")
    return previewed


def let_in(librarian, admin, folder):
    librarian.create_key(folder)
    librarian.press("Ask for access")
    librarian.fill(Your_name="Bea Costa")
    librarian.field("Section").select_option(label="Rare Maps")
    librarian.field("Your telephone number or e-mail address").fill("555 0101")
    librarian.press("Send the request")
    read_out = librarian.page.locator(".key").inner_text()

    admin.press("Continue")
    expect(admin.page.locator("li", has_text="Bea Costa")).to_contain_text(read_out)
    admin.sign("Approve", "Curator added")


def invite(guest, admin, folder):
    admin.open("authorities/bb/manage")
    admin.press("Invite a curator")
    admin.sign("Make the link", "Invitation made")
    admin.press("Continue")
    expect(admin.field("Invitation link")).to_be_visible()
    link = admin.field("Invitation link").input_value()

    sent = []
    guest.context.on("request", lambda request: sent.append(f"{request.url} {request.post_data}"))
    guest.page.goto(link, wait_until="networkidle")
    guest.press("Continue")
    guest.is_at("Sign in")
    guest.create_key(folder, then="You are invited to Rare Maps")
    guest.fill(Your_name="Caio Reis")
    guest.sign("Accept the invitation", "Invitation accepted")
    guest.press("Continue")
    guest.sees("Tide tables")
    assert link.split("#")[1] not in "".join(sent)
    guest.page.goto(link)
    guest.is_at("This invitation is no longer open")
