"""Makes matplotlib's SVG fit to stand in a page that allows no inline style and has other plots."""

import hashlib
import re
from collections.abc import Mapping
from xml.etree.ElementTree import Element, fromstring, tostring

from markupsafe import Markup

_REFERENCE = re.compile(r"(?:^#|^url\(#)([^)]+)")
_LONG_DECIMAL = re.compile(r"(\d\.\d\d)\d+")
# A stand-in lies between marks of no width, which the layout font has.
OPENS, CLOSES = "\u200c", "\u200b"
_STAND_IN = re.compile(f"{OPENS}[^{CLOSES}]*{CLOSES}+")
_NO_TURN = re.compile(r"rotate\(-?0 [^)]*\)")


def inline(document: str, description: str, texts: Mapping[str, str]) -> Markup:
    """`texts` gives the true text for each stand-in that was drawn."""
    # The document is our own, and every text in it was escaped by matplotlib.
    root = fromstring(document)
    _tidy(root, texts)
    _rename_ids(root, hashlib.sha256((description + document).encode()).hexdigest()[:8])
    root.attrib = {"viewBox": root.attrib["viewBox"], "role": "img", "aria-label": description}
    return Markup(tostring(root, encoding="unicode"))


def _attributes(given: dict[str, str]) -> dict[str, str]:
    attributes = {name.rpartition("}")[2]: value for name, value in given.items()}
    for declaration in attributes.pop("style", "").split(";"):
        name, _, value = (part.strip() for part in declaration.partition(":"))
        # Text takes the page's font, which is no wider than the one it was laid out in.
        if value and name not in ("font-family", "white-space"):
            attributes[name] = value
    for name in attributes.keys() & {"d", "x", "y"}:
        attributes[name] = _LONG_DECIMAL.sub(r"\1", " ".join(attributes[name].split()))
    if _NO_TURN.fullmatch(attributes.get("transform", "")):
        del attributes["transform"]
    return attributes


def _tidy(element: Element, texts: Mapping[str, str]) -> None:
    """Drop namespaces, white space, the style sheet, and groups that only name their contents."""
    element.tag, element.tail = element.tag.rpartition("}")[2], None
    element.attrib = _attributes(element.attrib)
    text = element.text or ""
    element.text = _STAND_IN.sub(lambda m: texts[m[0]], text) if element.tag == "text" else None
    children: list[Element] = []
    for child in element:
        _tidy(child, texts)
        if child.tag == "g" and child.attrib.keys() <= {"id"}:
            children += child
        elif child.tag != "style":
            children.append(child)
    element[:] = children


def _rename_ids(root: Element, prefix: str) -> None:
    ids = (element.attrib["id"] for element in root.iter() if "id" in element.attrib)
    names = {old: f"p{prefix}-{number}" for number, old in enumerate(ids)}
    for element in root.iter():
        for key, value in element.attrib.items():
            if key == "id":
                element.set(key, names[value])
            elif (match := _REFERENCE.match(value)) and match[1] in names:
                element.set(key, value.replace(match[1], names[match[1]]))
