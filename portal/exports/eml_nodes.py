"""Building XML."""

import re
from xml.etree.ElementTree import Element

NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def node(tag: str, *content: Element | str | float | None, **attributes: str) -> Element:
    """An element of text or of children; None is left out."""
    element = Element(tag, attributes)
    for item in content:
        if isinstance(item, Element):
            element.append(item)
        elif item is not None:
            element.text = NOT_XML.sub("\ufffd", str(item))
    return element


def paragraphs(tag: str, *texts: str) -> Element | None:
    present = [node("para", text) for text in texts if text.strip()]
    return node(tag, *present) if present else None
