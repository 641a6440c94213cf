"""Translates other systems' words for a kind of work into our resource type and subtype."""

from collections.abc import Sequence

from apps.identifiers.text_normalising import words

_GENRES = {
    ("Publication", "Journal Article"): "article j journalarticle articlejournal jour ejour artigo "
    "articulo researcharticle artigodeperiodico articulocientifico",
    ("Publication", "Book"): "book livro libro ebook edbook monograph",
    ("Publication", "Book Chapter"): "bookchapter chapter chap bookpart booksection incollection "
    "inbook capitulo capitulodelivro capitulodelibro",
    ("Publication", "Conference Paper"): "conferencepaper conferenceobject paperconference conf "
    "cpaper inproceedings conference conferenceproceedingsarticle proceedingsarticle ponencia",
    ("Publication", "Doctoral Thesis"): "doctoralthesis phdthesis tese tesisdoctoral",
    ("Publication", "Master Thesis"): "masterthesis mastersthesis dissertacao tesisdemaestria",
    ("Publication", "Bachelor Thesis"): "bachelorthesis tcc",
    ("Publication", "Thesis"): "thesis thes dissertation tesis",
    ("Publication", "Preprint"): "preprint postedcontent",
    ("Publication", "Report"): "report rprt techreport technicalreport relatorio informe",
    ("Publication", "Manuscript"): "manuscript manscpt unpublished unpb manuscrito",
    ("Image", "Photograph"): "photograph fotografia",
    ("Image", "Map"): "map mapa",
    ("Publication", ""): "publication text texto",
    ("Dataset", ""): "dataset data conjuntodedados conjuntodedatos",
    ("Software", ""): "software computerprogram comp",
    ("Image", ""): "image stillimage graphic figure artwork imagem imagen",
    ("Audiovisual", ""): "audiovisual video movingimage motionpicture videorecording film",
    ("Sound", ""): "sound audio song audiorecording",
    ("Physical Object", ""): "physicalobject",
    ("", ""): "misc gen generic other document outro otro publishedversion acceptedversion "
    "submittedversion updatedversion draft",
}
_BY_WORD = {word: genre for genre, names in _GENRES.items() for word in names.split()}


def type_fields(labels: Sequence[str]) -> dict[str, str]:
    """Returns the resource type and subtype for the most specific of a record's type labels.

    A label that we do not know is kept, as it is, as the type.
    """
    plain = [label.rpartition("/semantics/")[2] for label in labels]
    genres = [_BY_WORD.get("".join(words(label)), (label, "")) for label in plain]
    # Prefer a label that gives a subtype, and then one that gives a type.
    general, specific = max(
        genres, key=lambda genre: (bool(genre[1]), bool(genre[0])), default=("", "")
    )
    return {"resource_type": general, "resource_subtype": specific}
