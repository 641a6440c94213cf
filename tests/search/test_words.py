"""Word forms, operators, spelling, and the names of records and keys."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.accounts.wallet_addresses import fingerprint
from apps.identifiers.text_normalising import fold
from apps.records import actions
from apps.search import query, syntax, word_forms
from tests.support.cast import CURATOR, TEAMMATE

ONE_WORD = """
    simulação simulações | alemão alemães | animal animais | papel papéis | fóssil fósseis
    | homem homens | professor professora professores professoras | luz luzes | mês meses
    | brasileiro brasileira brasileiros brasileiras | aplicar aplicado aplicadas aplicando
    | investigación investigaciones | ciudad ciudades | luz luces | ley leyes
    | español española españoles | público públicas | tide tides | library libraries
    | model models modelled modeling | run runs running | measure measured measuring
    | thesis theses | analysis analyses | woman women | child children | shelf shelves
    | process processes processing | study studies studied
"""
SHELF = {
    "one": {"title": "Simulação de marés", "issued": "2009"},
    "many": {"title": "Ondas", "description": "Duas simulações.", "issued": "2012-05"},
    "by": {"title": "Portos", "creators": [{"name": "Ondas, Maria"}], "issued": "2015-12-31"},
    "about": {"title": "A* e portos", "search_terms": ["ondas longas"], "issued": "-0300"},
}
FINDS = {
    "simulação": ["one", "many"],
    "simulacoes": ["many", "one"],
    '"simulações"': ["many"],
    "simul*": ["one", "many"],
    "A*": ["about"],
    "marés OR portos": ["one", "by", "about"],
    "simulação marés OR portos": ["one"],
    "marés or portos": [],
    "marés AND simulação": ["one"],
    "ondas -porto": ["many"],
    'ondas -"ondas longas"': ["many", "by"],
    "-ondas": ["one"],
    "title:onda": ["many"],
    "título:simul*": ["one"],
    "creator:ondas": ["by"],
    'autor:"ondas maria"': ["by"],
    "keyword:longa": ["about"],
    "ondas -title:ondas -creator:maria": ["about"],
    "Portos: Maria": ["by"],
    "portos:maria": [],
    "year:2010..2015": ["by", "many"],
    "ondas ano:..2012": ["many", "about"],
    "year:2013..": ["by"],
    "year:-0300": ["about"],
    "OR": [],
    "ondas -year:2012": ["by", "about"],
    "-year:2010..2015": ["about", "one"],
    "year:2009 OR year:2015": ["by", "one"],
    "longas OU year:2009": ["about", "one"],
    "year:>2012": ["by"],
    "year:<=2009": ["about", "one"],
    "portos 2015": ["by"],
    "autor: Ondas": ["by"],
    'creator:"Maria Ondas"': ["by"],
}


@pytest.mark.parametrize("forms", [each.split() for each in ONE_WORD.split("|")], ids="-".join)
def test_each_form_of_a_word_finds_the_others(forms):
    folded = set(map(fold, forms))
    for each in folded:
        assert folded <= set(word_forms.of(each)), each


@pytest.mark.parametrize(
    "pair", ["caso casa", "rat rated", "universo universidade", "porto porta", "as a", "car caring"]
)
def test_other_words_are_not_forms(pair):
    first, second = pair.split()
    assert second not in word_forms.of(first)
    assert first not in word_forms.of(second)


@pytest.fixture
def titles(portal, client):
    request = portal.accept(CURATOR, *(actions.mint(portal.library, one) for one in SHELF.values()))
    portal.follow()
    names = dict(zip(request.noids(), SHELF, strict=True))
    return lambda text: [names[each.noid] for each in query.read({"q": text}).run(9).records]


def test_each_operator_finds_its_records_with_exact_matches_first(titles):
    assert {text: titles(text) for text in FINDS} == FINDS


def test_an_exact_match_is_first_even_among_too_many_to_rank(portal, monkeypatch):
    portal.register(*(actions.mint(portal.library, {"title": "Tide"}) for _ in range(4)))
    exact = portal.mint(description="Of tides")
    monkeypatch.setattr(query, "MAX_RANKED", 2)
    assert query.read({"q": "tides"}).run(1).records == [exact]


def test_no_text_is_a_syntax_error(titles):
    pieces = [
        "-",
        "*",
        '"',
        " ",
        " OR ",
        "title:",
        "year:",
        "..",
        "'",
        "\\",
        "(",
        "!",
        "ondas",
        "1",
    ]

    @given(st.lists(st.sampled_from(pieces)).map("".join))
    def check(text):
        try:
            assert set(titles(text)) <= set(SHELF)
        except query.BadQuery:
            assert "year:" in text

    check()


@pytest.mark.parametrize(
    ("typed", "suggested"),
    [
        ("simulasão de marés", "simulação de marés"),
        ("title:protos -marés", "title:portos -marés"),
        ("simulassao", "simulação"),
        ("marés protos", ""),
        ("zebra", ""),
        ("secreta", ""),
        ("segredso", ""),
    ],
)
def test_a_suggested_spelling_finds_something_public(titles, portal, client, typed, suggested):
    portal.register(actions.reserve_privately(portal.library, {"title": "Segredos"}))
    page = client.get("/search", {"q": typed})
    suggestion = page.context["suggestion"]
    assert (page.context["results"].count, suggestion and suggestion.label) == (0, suggested)
    if suggested:
        assert client.get(f"/search{suggestion.address}").context["results"].count


def test_a_record_is_found_by_its_hash_its_bare_name_or_any_signers_short_key(portal):
    numbered = portal.mint(title="Lot 1234-5678-9012")
    record = portal.edit(portal.edit(portal.mint(), TEAMMATE, title="One"), title="Two")
    digits = bytes(record.pid_hash).hex()
    key = fingerprint(TEAMMATE.address)
    for text in (digits, f"0x{digits}", record.noid.split("/")[1], key, f"key {key.lower()}"):
        assert query.read({"q": text}).run(9).records == [record], text
    assert query.read({"q": "1234-5678-9012"}).run(9).records == [numbered]
    assert query.read({"signer": TEAMMATE.address}).run(9).records == [record]
    assert query.read({"owner": key}).run(9).count == 0
    assert query.read({"owner": fingerprint(CURATOR.address)}).run(9).count == 2


def test_a_list_of_arks_and_a_citation_with_a_doi_find_their_records(portal):
    def titles(text):
        return [each.title for each in query.read({"q": text}).run(9).records]

    tides = portal.mint(title="Tides", external_pids=["10.5555/tides"])
    ports = portal.mint(title="Ports")
    portal.mint(title="Reis")
    assert titles(f"{tides.ark}, https://n2t.net/{ports.ark}") == ["Ports", "Tides"]
    assert titles("Reis, B. (2015). Tides. https://doi.org/10.5555/tides.") == ["Tides"]


def test_an_excluded_range_of_years_with_no_end_is_refused_and_not_ignored():
    with pytest.raises(query.BadQuery, match="both ends"):
        syntax.parse("tides -year:2010..")
