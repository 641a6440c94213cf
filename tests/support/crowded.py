"""A fictional consortium in which every page has something to show."""

from datetime import timedelta
from hashlib import sha256

from django.urls import reverse
from django.utils import timezone

from apps.bulk.undo import starting
from apps.duplicates import review_queue
from apps.history import redactions, suppressions
from apps.identifiers import dagjson
from apps.ledger.models import Request
from apps.ledger.parts import ActKind
from apps.linkcheck.models import Link
from apps.notices.models import Confirmation
from apps.records import actions
from apps.sections.models import Section
from tests.support import cast
from tests.support.cast import ADMIN, CURATOR, GOVERNOR, OUTSIDER, STRANGER, TEAMMATE
from tests.support.files import as_csv
from tests.support.jobs import Librarian

APPLICANT, NEWCOMER = cast.wallet("applicant"), cast.wallet("newcomer")
SITE = "https://repository.example"
UUID = "0b9c1c5e-5a53-4d0c-9a37-1f6f3a1f2f1{}"
CHECKSUM = sha256(b"tides").hexdigest()


def description(say):
    """Every member that takes free text."""
    institute = {"name": say("Harbour Institute"), "ror": "0zzzzzz02"}
    agent = {"name": say("Reis, Bo"), "affiliation": institute}
    society = {"name": say("Tide Society"), "kind": "organization", "isni": "0000000000000001"}
    translation = {
        "language": say("pt"),
        "title": say("As marés do porto submerso"),
        "description": say("Leituras horárias do último marégrafo."),
        "search_terms": [say("marés")],
    }
    return {
        "title": say("Tide tables of the sunken harbour"),
        "other_titles": [say("Tábuas de marés")],
        "creators": [agent, {"name": "Carberry, Josiah", "orcid": "0000-0002-1825-0097"}],
        "contributors": [{"name": say("Lima, Ana"), "role": say("Supervisor")}, society],
        "external_links": [f"{SITE}/handle/42", f"{SITE}/{say('mirror').splitlines()[0]}"],
        "external_pids": ["10.5555/12345678", {"schema": say("Shelf"), "value": say("B-12")}],
        "search_terms": [say("tides"), "harbours"],
        "issued": "2021-06",
        "resource_type": say("Dataset"),
        "resource_subtype": say("Report"),
        "container": {name: say(name.title()) for name in ("title", "volume", "issue", "pages")},
        "publisher": say("Atlantis University Press"),
        "description": say("Hourly readings from the last gauge above water."),
        "language": say("en"),
        "translations": [translation],
        "rights": say("CC BY 4.0"),
        "license": "CC-BY-4.0",
        "access": "embargoed",
        "embargo_until": "2099-03-01",
        "degree": {"name": say("MSc"), "programme": say("Hydrography"), "institution": institute},
        "funding": [{"funder": institute, "award": say("2021/42")}],
        "extent": say("212 leaves"),
        "relations": [{"type": "Cites", "target": say("An earlier survey")}],
        "files": [{"path": say("2021.csv").splitlines()[0], "size": 1024, "sha256": CHECKSUM}],
        "query": {"text": say("SELECT height")},
        "elements": [{"name": say("shelf"), "value": say("upper")}],
        "schema": say("oai_dc"),
        "payload": say("<dc/>"),
    }


def fill(portal, service, say, settings):
    """`say` turns a plain text into the one that is typed.

    It returns, by wallet, the paths from which links lead to every page.
    """
    _describe_the_consortium(portal, say)
    _gather_people(portal, say)
    work, public = _deposit(portal, say)
    jobs = _import(portal, say)
    withheld, undo = _take_back(portal, say)
    portal.do(ADMIN, "/sections/tqmb3/services/new", name=say("Journals"))
    portal.post(ADMIN, "/sections/tqmb3/sites/new", origin=SITE)
    schedule = {"url": f"{SITE}/oai", "set_spec": say("theses"), "days": 1}
    portal.post(ADMIN, f"{service.get_absolute_url()}/schedules/new", **schedule)
    _stop_a_token(portal, service)
    invitations = [f"/sections/tqmb3/invitations/{each.address}" for each in (cast.TICKET, ADMIN)]
    selected, letters = _select(portal, work, say), _write_letters(portal, settings)
    taken = _hand_over(portal, say)
    unfinished = _leave_work_unfinished(portal, work, say)
    return {
        None: [*letters, "/", "/nowhere", "/sign-out", *public, *withheld, *invitations],
        CURATOR: [
            *("/desk", f"/get-dark/tqmb3?origin={SITE}", "/authorities/tq/edit"),
            *jobs,
            *selected,
            *unfinished,
            *(f"/records/revert?ark={work.ark}&to=1", "/desk/tqmb3/transfer"),
        ],
        TEAMMATE: ["/desk", taken, f"{taken}/hand-back"],
        OUTSIDER: ["/desk"],
        ADMIN: ["/desk", f"/authorities/tq/admins/{TEAMMATE.address}/remove", *undo],
        GOVERNOR: ["/desk", "/authorities/rd/reinstate", "/consortium/proposals/1"],
        cast.SECOND_GOVERNOR: ["/desk"],
        STRANGER: ["/desk"],
        NEWCOMER: ["/desk", "/join/institution", invitations[0]],
    }


def _describe_the_consortium(portal, say):
    """Straight to the contract, which takes what a form might refuse."""
    details = {
        "name": say("University of Atlantis"),
        "contact_url": f"{SITE}/contact",
        "default_schema": say("oai_dc"),
        "persistence_statement": say("We keep our works for as long as we stay afloat."),
    }
    chain = portal.chain
    chain.act(ADMIN, ActKind.DESCRIBE_AUTHORITY, cast.UNIVERSITY, details=dagjson.encode(details))
    name = dagjson.encode({"name": say("Central Library")})
    chain.act(ADMIN, ActKind.DESCRIBE_SECTION, cast.LIBRARY, details=name)
    chain.carry(ActKind.GRANT_NAMESPACE, cast.LIBRARY, naan=b"13030", prefix=b"c8")
    chain.act(ADMIN, ActKind.CHANGE_ADMINS, cast.UNIVERSITY, added=TEAMMATE.address)
    chain.act(cast.MUSEUM_ADMIN, ActKind.CHANGE_CURATORS, cast.ARCHIVE, added=CURATOR.address)
    chain.invite(cast.TICKET)
    portal.follow()
    portal.library.refresh_from_db()
    portal.do(ADMIN, "/sections/tqdt3/rename", name=say("Tide Laboratory"))
    portal.do(ADMIN, "/sections/tqdt3/close")


def _stop_a_token(portal, service):
    portal.approve(TEAMMATE, f"{service.get_absolute_url()}/token")
    portal.approve(TEAMMATE, f"{service.get_absolute_url()}/token")
    service.tokens.filter(id=service.tokens.last().id).update(has_lost_sponsor=True)


def _gather_people(portal, say):
    institution = {"name": say("Library of Lemuria"), "contact_url": f"{SITE}/lemuria"}
    portal.post(CURATOR, "/your-name", name=say("Bo Reis"))
    portal.post(
        STRANGER,
        "/join",
        name=say("Ana Lima"),
        contact=say("555 0100"),
        place="tqmb3",
        lost_key="on",
    )
    portal.post(APPLICANT, "/join/institution", person=say("Rui Paz"), **institution)
    portal.do(GOVERNOR, "/consortium/admit", prefix="mr", address=NEWCOMER.address, **institution)


def _deposit(portal, say):
    whole = description(say)
    work = portal.edit(portal.mint(**whole | {"title": say("Tide tables")}), title=whole["title"])
    archive = Section.objects.get(id=cast.ARCHIVE)
    portal.register(actions.mint(archive, whole), signer=OUTSIDER)
    portal.mint(title=say("Tide gauge"), elements=[{"name": say("shelf"), "value": say("B-17")}])
    relation = {"type": "IsPartOf", "target": work.ark, "version": 2}
    part = portal.mint(title=say("Spring tides"), relations=[relation])
    withdrawn = portal.withdraw(portal.mint(title=say("Neap tides")), say("Retracted."), work.ark)
    reserved = portal.register(actions.reserve(portal.library, {}))
    portal.do(CURATOR, "/desk/tqmb3/transfer", arks=part.ark, receiver="rdch3")
    review_queue.scan()
    broken = {"state": "broken", "status": 404, "checked": timezone.now()}
    Link.objects.create(
        record=work,
        url=work.document["external_links"][1],
        **broken,
        broken_at=timezone.now(),
        failing_since=timezone.now() - timedelta(days=3),
    )
    asked = ("files", "relations", "sha256=1", f"sha256={CHECKSUM}", "timemap", "info&version=9")
    return work, [
        *(f"/{each.ark}?info" for each in (work, part, withdrawn, reserved)),
        *(f"/{work.ark}?{query}" for query in (*asked, "compare&from=1&to=2")),
        *("/doi:10.5555/12345678", f"/{work.ark[:-1]}", "/search?q=tide", "/search?year=soon"),
        "/search?q=harbuor&access=embargoed",
    ]


def _import(portal, say):
    librarian, whole = Librarian(portal), description(say)
    done = librarian.preview(as_csv(["id", "title"], [say("1"), say("Wharves of Atlantis")]))
    librarian.finish(done)
    rows = [
        ["title", "creators", "date", "url", say("Shelf mark")],
        [say("Piers of Atlantis"), say("Paz, Rui"), say("soon"), "", ""],
        [whole["title"], whole["creators"][0]["name"], "2021", "", ""],
        [say("Quays"), "", "", say("not a link"), ""],
    ]
    doubtful = [
        ["id", "title", "url", "status", say("Notes")],
        [say("1"), say("Wharves of Atlantis, revised"), "", "published", say("damp")],
        [UUID.format(1), say("Locks"), f"{SITE}/locks", "published", ""],
        [UUID.format(2), say("Locks"), f"{SITE}/locks", "published", ""],
        ["4", say("Weirs"), "", say("catalogued"), ""],
    ]
    previews = [librarian.preview(as_csv(*each)) for each in (rows, doubtful)]
    return [each.get_absolute_url() for each in (done, *previews)]


def _take_back(portal, say):
    record = portal.mint(title=say("Tide diary of Rui Paz"))
    for title in ("Tide diary", "A tide diary"):
        record = portal.edit(record, TEAMMATE, title=say(title))
    portal.register(redactions.redact(record, 3, [1], say("It named a person.")), signer=ADMIN)
    blocked = suppressions.suppress(portal.mint(title=say("Slack")).ark, [], say("Court order 1."))
    university = portal.library.authority
    undo = starting.of_key(ADMIN.address, university, TEAMMATE.address, record.created, retire=True)
    pages = [f"/{record.ark}?history", f"/{record.ark}.v1", f"/{blocked.ark}?info"]
    return pages, [
        Librarian(portal, ADMIN).worked(undo).get_absolute_url(),
        f"/authorities/tq/keys/{TEAMMATE.address}",
        f"/records/redact?ark={record.ark}&containing=diary",
        f"/records/lift-redaction?ark={record.ark}&version=1",
    ]


def _select(portal, work, say):
    librarian = Librarian(portal)
    twin = portal.mint(**description(say) | {"issued": "2021"})
    review_queue.scan()
    portal.post(CURATOR, "/desk/tqmb3/selection", ticked=[work.noid, twin.noid])
    edit = librarian.start("selection/edit", field="publisher", how="set", value=say("Weir Press"))
    merge = librarian.start("duplicates/merge", all="")
    forms = (
        f"/desk/tqmb3/selection/{each}" for each in ("edit", "withdraw", "restore", "transfer")
    )
    export = reverse("selection-export", args=["tqmb3", "csv"])
    return [edit.get_absolute_url(), merge.get_absolute_url(), export, *forms]


def _hand_over(portal, say):
    """One draft waits for a colleague, and another has been taken. It returns the latter."""
    for title in ("Rip tides", "King tides"):
        draft = portal.browser(CURATOR).get("/desk/tqmb3/new").url
        portal.post(CURATOR, f"{draft}/save", title=say(title))
        portal.post(CURATOR, f"{draft}/hand-over", note=say("Is the title right?"))
    portal.post(TEAMMATE, f"{draft}/take")
    return draft


def _write_letters(portal, settings):
    settings.DEMO = True  # which has mail, and shows it
    portal.post(CURATOR, "/your-mail", address="bo@library.example", frequency="daily")
    token = Confirmation.objects.get().token
    return ["/demo/mail", f"/mail/confirm/{token}", f"/mail/stop/{token}"]


def _leave_work_unfinished(portal, work, say):
    draft = portal.browser(CURATOR).get("/desk/tqmb3/new").url
    portal.post(CURATOR, f"{draft}/save", title=work.title, external_pids="10.5555/12345678")
    portal.post(CURATOR, f"{draft}/save", description="Write to ana@example.org")
    failed = portal.accept(CURATOR, actions.mint(portal.library, {"title": say("Ebb tides")}))
    portal.follow()
    renamed = {"99999/tqmb3kh97gh8m": work.noid}  # as a reorganised chain can leave it
    Request.objects.filter(id=failed.id).update(state="failed", reason="expired", renamed=renamed)
    waiting = portal.accept(CURATOR, actions.mint(portal.library, {"title": say("Flood tides")}))
    registered = Request.objects.filter(signer=CURATOR.address, state="registered").first()
    return [
        draft,
        f"{draft}/preview",
        *(each.get_absolute_url() for each in (failed, waiting, registered)),
    ]
