"""Keeps an imported row from making its ARK lead to itself."""

import re
from contextlib import suppress

from django.utils.translation import gettext as _

from apps.formats.readers.entries import Entry
from apps.identifiers import ark
from apps.records import self_links

_LEAF_ELEMENT = re.compile(r"<[^<>/][^<>]{0,500}>([^<>]{1,2000})</[^<>]{1,100}>")


def drop_own(entry: Entry, noid: str) -> None:
    """Takes out of an entry the links that only resolve its record's ARK, with a note.

    A link with that ARK at an unknown host may be another portal's, so another page outranks it.
    """
    links = entry.members.get("external_links", [])
    if links and entry.other_page and self_links.is_named(self_links.ark_in(links[0]), noid):
        links = [entry.other_page, *links[1:]]
    onward = [each for each in links if not self_links.leads_back(each, noid)]
    if len(onward) < len(links):
        entry.notes.append(_("A link that is only the ARK's own address was left out."))
    if onward:
        entry.members["external_links"] = list(dict.fromkeys(onward))
    else:
        entry.members.pop("external_links", None)


def only_lists_its_ark(new: str, old: str, noid: str) -> bool:
    """Tells whether two XML payloads differ only in elements that give the record's own ARK."""

    def unless_own(element: re.Match[str]) -> str:
        with suppress(ark.InvalidArk):
            if self_links.is_named(ark.parse(element[1]), noid):
                return ""
        return element[0]

    stripped = (_LEAF_ELEMENT.sub(unless_own, each) for each in (new, old))
    new_words, old_words = (each.replace("><", "> <").split() for each in stripped)
    return new.startswith("<") and new_words == old_words
