import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from babel.messages.pofile import read_po
from django.conf import settings
from django.test import Client
from lxml import html

from apps.bulk import jobs
from apps.bulk.models import Job
from apps.records.models import Record
from tests.support import chromium
from tests.support.cast import CURATOR
from tests.support.demo import clean_environment
from tests.support.files import as_file
from tests.support.portal import HTMX

ROOT = Path(settings.LOCALE_PATHS[0]).parent
# The API's reference is made from the OpenAPI document, which is in English.
TEMPLATES = [each for each in (ROOT / "templates").rglob("*.html") if each.parent.name != "api"]
NAMES = "dARK ARK API OAI-PMH SHA-256 UTC ROR NAAN CID EZID ORCID IPFS JSON Lines CSV xlsx"
FRAGILE = re.compile(r"%(?:\(\w+\))?[sd%]|</?\w+>|[\"<>&]")


def catalogue(root, locale):
    with (root / "locale" / locale / "LC_MESSAGES" / "django.po").open("rb") as file:
        return {(each.context, each.id): each for each in read_po(file) if each.id}


@pytest.fixture(scope="module")
def in_the_code(tmp_path_factory):
    chromium.program("xgettext")
    copy = tmp_path_factory.mktemp("source")
    for folder in ("apps", "darkportal", "templates"):
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("*.pyc"))
    (copy / "locale").mkdir()
    command = [sys.executable, "-m", "django", "makemessages", "--locale=en"]
    subprocess.run(command, cwd=copy, env=clean_environment(), check=True)
    return catalogue(copy, "en")


@pytest.mark.xdist_group("catalogues")
@pytest.mark.parametrize("locale", ["pt_BR", "es"])
def test_every_sentence_is_translated_with_its_placeholders(in_the_code, locale):
    translated = catalogue(ROOT, locale)
    assert translated.keys() == in_the_code.keys(), "Run `make messages`."
    for each in translated.values():
        pairs = (
            zip(each.id, each.string, strict=True)
            if each.pluralizable
            else [(each.id, each.string)]
        )
        for source, text in pairs:
            assert text and not each.fuzzy, source
            # Templates do not escape a translation, so it may add no markup or straight quote.
            assert sorted(FRAGILE.findall(text)) == sorted(FRAGILE.findall(source)), source


@pytest.mark.parametrize("template", TEMPLATES, ids=lambda each: f"{each.parent.name}/{each.name}")
def test_a_template_has_no_words_that_are_not_marked_for_translation(template):
    marked = r"{% blocktranslate.*?{% endblocktranslate %}|{%.*?%}|{{.*?}}|{#.*?#}"
    marked += r"""|<(pre|code)\b.*?</\1>|(?:disabled )?data-[\w-]+(?:=".*?")?"""
    bare = re.sub(marked, " ", template.read_text().replace("{{ tag }}", "b"), flags=re.S)
    tree = html.fromstring(f"<div>{bare}</div>")
    texts = tree.xpath("//text() | //@aria-label | //@alt | //@title | //@placeholder")
    assert set(re.findall(r"[A-Za-z][\w-]+", " ".join(texts))) <= set(NAMES.split())


@pytest.mark.parametrize(
    ("preference", "language", "words"),
    [
        ("pt-BR,pt;q=0.9,en;q=0.8", "pt-br", "Histórico de alterações"),
        ("pt-PT", "pt-br", "Histórico de alterações"),
        ("de, es-MX;q=0.5", "es", "Historial de cambios"),
        ("ja", "en", "History of changes"),
    ],
)
def test_the_browsers_preference_chooses(portal, preference, language, words):
    headers = {"Accept": "text/html", "Accept-Language": preference}
    answer = Client().get(portal.mint(title="Tides").get_absolute_url(), headers=headers)
    assert f'<html lang="{language}">' in answer.text and words in answer.text
    assert "Accept-Language" in answer["Vary"]


def test_dates_and_numbers_are_written_as_each_language_does(portal):
    portal.mint(title="Tides", files=[{"path": str(number)} for number in range(1001)])
    Record.objects.update(time="2026-03-09T12:00Z")
    for language, date in {
        "en": "9 March 2026",
        "pt": "9 de março de 2026",
        "es": "9 de marzo de 2026",
    }.items():
        desk = portal.browser(CURATOR).get("/desk", headers={"Accept-Language": language})
        assert date in desk.text
    page = Client().get(f"/{Record.objects.get().ark}?files", headers={"Accept-Language": "pt"})
    assert "1.001" in page.text


@pytest.mark.parametrize("elsewhere", ["//evil.example", "https://evil.example", "/\\evil.example"])
def test_the_switcher_leads_only_to_our_pages(client, elsewhere):
    assert client.get("/language/es", {"next": elsewhere}).url == "/"
    assert client.get("/language/xx").status_code == 404


def test_terms_are_typed_and_shown_in_portuguese_and_stored_in_english(portal):
    whole, client = portal.mint(title="Tides", resource_type="Livro"), portal.browser(CURATOR)
    client.get("/language/pt-br")
    typed = {
        "title": "Marés",
        "resource_type": "conjunto de dados",
        "relations": f"É parte de {whole.ark}",
    }
    portal.sign_as_asked(
        client, client.post(client.get("/desk/tqmb3/new").url, typed | {"version": 0}, headers=HTMX)
    )
    portal.follow()
    record = Record.objects.exclude(noid=whole.noid).get()
    assert record.document["resource_type"] == "Dataset"
    assert record.document["relations"] == [{"type": "IsPartOf", "target": whole.ark}]
    assert (
        'value="Conjunto de dados"'
        in client.get(f"/records/edit?ark={record.ark}", follow=True).text
    )
    assert "Marés" in client.get("/search", {"resource_type": "Conjunto de dados"}).text


def test_the_worker_writes_in_the_language_of_whoever_started_the_job(portal):
    client = portal.browser(CURATOR)
    client.get("/language/es")
    client.post("/desk/tqmb3/bulk", {"file": as_file("")})
    Client().get("/")  # leaves English active, as it is in a worker
    jobs.advance(Job.objects.get().id)
    assert Job.objects.get().problem == "El archivo está vacío."
