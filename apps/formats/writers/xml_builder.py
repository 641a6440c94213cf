"""Builds XML in which text stays text, and an element with nothing to say is left out."""

from typing import Any

from lxml import etree

from apps.identifiers.text import for_xml

XSI = "http://www.w3.org/2001/XMLSchema-instance"
Element = etree._Element


def root(namespace: str, name: str, schema: str, prefixes: dict[Any, str]) -> Element:
    location = {f"{{{XSI}}}schemaLocation": f"{namespace} {schema}"}
    return etree.Element(f"{{{namespace}}}{name}", location, prefixes | {"xsi": XSI})


def add(parent: Element, name: str, text: str = "", **attributes: str) -> Element:
    """`name` is in its parent's namespace, unless it names its own."""
    tag = name if name.startswith("{") else etree.QName(etree.QName(parent).namespace, name)
    child = etree.SubElement(parent, tag, {key: for_xml(v) for key, v in attributes.items() if v})
    child.text = for_xml(text).strip() or None
    return child


def drop_empty(tree: Element) -> Element:
    for element in reversed(list(tree.iterdescendants())):
        if not element.text and not len(element) and (parent := element.getparent()) is not None:
            parent.remove(element)
    return tree


def written(tree: Element) -> str:
    return etree.tostring(tree, encoding="UTF-8", xml_declaration=True, pretty_print=True).decode()
