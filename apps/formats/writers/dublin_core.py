"""Writes a record as XML in simple Dublin Core, which OAI-PMH calls oai_dc."""

from apps.formats.writers import xml_builder
from apps.formats.writers.cited_work import Work

NAMESPACE = "http://www.openarchives.org/OAI/2.0/oai_dc/"
SCHEMA = "http://www.openarchives.org/OAI/2.0/oai_dc.xsd"
ELEMENTS = "http://purl.org/dc/elements/1.1/"


def tree(work: Work) -> xml_builder.Element:
    """Returns a work's Dublin Core XML, as an `oai_dc:dc` element."""
    source = [work.text(f"container.{name}") for name in ("title", "volume", "issue", "pages")]
    elements = {
        "title": [work.text("title"), *work.each("other_titles")],
        "creator": [each.name for each in work.creators],
        "contributor": [each.name for each in work.contributors],
        "subject": work.keywords,
        "description": [work.record.document.get("description", "")],
        "publisher": [work.publisher],
        "date": [work.text("issued")],
        "type": [work.text("resource_type"), work.text("resource_subtype")],
        "identifier": [
            work.url,
            work.ark,
            *work.links,
            *(each.url or f"{each.schema}:{each.value}" for each in work.pids),
        ],
        "source": [", ".join(filter(None, source))],
        "language": [work.text("language")],
        "relation": [each["target"] for each in work.each("relations")],
        "rights": [work.text("rights")],
    }
    dc = xml_builder.root(NAMESPACE, "dc", SCHEMA, {"oai_dc": NAMESPACE, "dc": ELEMENTS})
    for name, texts in elements.items():
        for text in texts:
            xml_builder.add(dc, f"{{{ELEMENTS}}}{name}", text)
    return xml_builder.drop_empty(dc)
