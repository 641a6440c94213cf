"""Writes a record in the formats that reference managers import: BibTeX, RIS and CSL-JSON."""

import json
import re
from urllib.parse import quote

from apps.formats.writers import work_types
from apps.formats.writers.cited_work import Agent, Work, one_line
from apps.identifiers import dagjson

_TEX = str.maketrans(
    {
        **{character: f"\\{character}" for character in "&%$#_"},
        # BibTeX counts even escaped braces, so one without its partner would end the field.
        "{": r"\textbraceleft{}",
        "}": r"\textbraceright{}",
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
    }
)


def bibtex(work: Work) -> str:
    """Returns a work as a BibTeX entry."""
    container = "journal" if work.kind.bibtex == "article" else "booktitle"
    publishers = {"phdthesis": "school", "mastersthesis": "school", "techreport": "institution"}
    texts = {
        container: work.text("container.title"),
        publishers.get(work.kind.bibtex, "publisher"): work.publisher,
        "year": work.year,
        "volume": work.text("container.volume"),
        "number": work.text("container.issue"),
        "pages": "--".join(work.pages),
        "isbn": work.pid("ISBN"),
        "issn": work.pid("ISSN"),
        "keywords": ", ".join(work.keywords),
    }
    fields = {
        "author": " and ".join(map(_bibtex_name, work.creators)),
        "title": f"{{{work.title.translate(_TEX)}}}",
        **{name: text.translate(_TEX) for name, text in texts.items()},
        # BibTeX reads doi and url verbatim, so they get no TeX escapes.
        "doi": re.sub(r"[{}\\]", lambda match: quote(match[0]), work.pid("DOI")),
        "url": work.url,
    }
    key = re.sub("[^A-Za-z0-9]+", "_", work.ark)
    lines = [f"  {name} = {{{value}}}" for name, value in fields.items() if value]
    return f"@{work.kind.bibtex}{{{key},\n" + ",\n".join(lines) + "\n}\n"


def ris(work: Work) -> str:
    """Returns a work as a RIS record."""
    tags = [
        ("TY", work.kind.ris),
        ("TI", work.title),
        *(("AU", each.name) for each in work.creators),
        *(("A2", each.name) for each in work.contributors),
        ("PY", work.year),
        ("DA", "/".join(f"{part:02}" for part in work.date) if len(work.date) > 1 else ""),
        ("T2", work.text("container.title")),
        ("VL", work.text("container.volume")),
        ("IS", work.text("container.issue")),
        *zip(("SP", "EP"), work.pages, strict=False),
        ("PB", work.publisher),
        ("AB", work.text("description")),
        *(("KW", each) for each in work.keywords),
        ("LA", work.text("language")),
        ("DO", work.pid("DOI")),
        ("SN", work.pid("ISBN") or work.pid("ISSN")),
        ("UR", work.url),
        ("ID", work.ark),
    ]
    return "".join(f"{tag}  - {text}\r\n" for tag, text in tags if text) + "ER  - \r\n"


def csl(work: Work) -> str:
    """Returns a work as one CSL-JSON item."""
    item = {
        "id": work.ark,
        "type": work.kind.csl,
        "genre": work.genre if work.kind.csl == work_types.THESIS.csl else "",
        "title": work.title,
        "author": list(map(_csl_name, work.creators)),
        "contributor": list(map(_csl_name, work.contributors)),
        "issued": {"date-parts": [work.date]},
        "container-title": work.text("container.title"),
        "volume": work.text("container.volume"),
        "issue": work.text("container.issue"),
        "page": work.text("container.pages"),
        "publisher": work.publisher,
        "abstract": work.text("description"),
        "keyword": ", ".join(work.keywords),
        "language": work.text("language"),
        "URL": work.url,
        **{schema: work.pid(schema) for schema in ("DOI", "ISBN", "ISSN", "PMID", "PMCID")},
    }
    return json.dumps(dagjson.prune(item), ensure_ascii=False, indent=2)


def _bibtex_name(agent: Agent) -> str:
    """Returns an author's name for BibTeX, with braces around what BibTeX would wrongly split."""
    parts = [one_line(part).translate(_TEX) for part in (agent.family, agent.given) if part]
    if not agent.given:
        return f"{{{parts[0] if parts else ''}}}"
    return ", ".join(
        f"{{{part}}}" if re.search(r",|\band\b", part, re.I) else part for part in parts
    )


def _csl_name(agent: Agent) -> dict[str, str]:
    return (
        {"family": agent.family, "given": agent.given} if agent.given else {"literal": agent.name}
    )
