"""Ecological Metadata Language 2.2, describing the CSV in an archive."""

import re
from typing import NamedTuple
from xml.etree.ElementTree import Element, indent, tostring

from django.conf import settings

from portal.exports.columns import CELSIUS, COUNT, Column, columns_of
from portal.exports.intervals import described
from portal.exports.metadata import Metadata
from stations.formats.cells import spreadsheet_safe
from stations.models import Sensor, Station

NAMESPACE = "https://eml.ecoinformatics.org/eml-2.2.0"
NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
METHOD = (
    "Lookout kept each reading at its own time, checked the readings for logger error codes and impossible"
    " values and, where the model version names one, judged each with a dynamic Bayesian network after"
    " Dereszynski and Dietterich (2007), which also gives the estimates. Experts' labels and reviews"
    " override the model. Raw readings are unaltered."
)


class DataFile(NamedTuple):
    name: str
    size: int
    sha256: str
    header_lines: int
    rows: int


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


def document(metadata: Metadata, file: DataFile) -> bytes:
    """An archive gives the package an identifier of its own; until then it has one from the data's hash."""
    station = metadata.selection.station
    dataset = node(
        "dataset",
        node("alternateIdentifier", metadata.address) if metadata.address else None,
        node("title", metadata.title),
        party("creator"),
        node("pubDate", metadata.generated_at.date().isoformat()),
        paragraphs(
            "abstract", f"{metadata.title}.", metadata.contents, station.description, *metadata.warnings
        ),
        node("keywordSet", node("keyword", "air temperature"), node("keyword", "quality control")),
        paragraphs("additionalInfo", *metadata.notes()),
        paragraphs("intellectualRights", settings.DATA_LICENCE),
        coverage(metadata),
        party("contact"),
        node("methods", node("methodStep", paragraphs("description", METHOD))),
        data_table(metadata, file),
    )
    root = node("eml:eml", dataset, packageId=f"{station.code}.{file.sha256[:12]}", system="lookout")
    root.set("xmlns:eml", NAMESPACE)
    root.set("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance")
    root.set("xsi:schemaLocation", f"{NAMESPACE} {NAMESPACE}/eml.xsd")
    indent(root)
    return tostring(root, encoding="UTF-8", xml_declaration=True)


def party(role: str) -> Element:
    has_email = re.fullmatch(r"[^\s@:]+@\S+", settings.CONTACT)
    email = node("electronicMailAddress", settings.CONTACT) if has_email else None
    return node(role, node("organizationName", settings.SITE_NAME), email)


def coverage(metadata: Metadata) -> Element | None:
    parts = [place(metadata.selection.station), period(metadata)]
    return node("coverage", *parts) if any(part is not None for part in parts) else None


def place(station: Station) -> Element | None:
    if station.latitude is None or station.longitude is None:
        return None
    x, y = station.longitude, station.latitude
    sides = {"west": x, "east": x, "north": y, "south": y}
    bounds = node(
        "boundingCoordinates", *(node(f"{s}BoundingCoordinate", f"{v:f}") for s, v in sides.items())
    )
    if station.elevation is not None:
        ends = (node(f"altitude{end}", f"{station.elevation:f}") for end in ("Minimum", "Maximum"))
        bounds.append(node("boundingAltitudes", *ends, node("altitudeUnits", "meter")))
    return node("geographicCoverage", node("geographicDescription", station.name), bounds)


def period(metadata: Metadata) -> Element | None:
    if metadata.covered is None:
        return None
    begin, end = (node("calendarDate", moment.date().isoformat()) for moment in metadata.covered)
    return node("temporalCoverage", node("rangeOfDates", node("beginDate", begin), node("endDate", end)))


def data_table(metadata: Metadata, file: DataFile) -> Element:
    text_format = node(
        "textFormat",
        node("numHeaderLines", file.header_lines),
        node("recordDelimiter", r"\n"),
        node("attributeOrientation", "column"),
        node("simpleDelimited", node("fieldDelimiter", ","), node("quoteCharacter", '"')),
    )
    physical = node(
        "physical",
        node("objectName", file.name),
        node("size", file.size, unit="byte"),
        node("authentication", file.sha256, method="SHA-256"),
        node("characterEncoding", "UTF-8"),
        node("dataFormat", text_format),
    )
    selection = metadata.selection
    return node(
        "dataTable",
        node("entityName", file.name),
        node("entityDescription", metadata.contents),
        physical,
        node("attributeList", *(attribute(column, selection.sensors) for column in columns_of(selection))),
        node("numberOfRecords", file.rows),
    )


def attribute(column: Column, sensors: list[Sensor]) -> Element:
    return node(
        "attribute",
        node("attributeName", column.name),
        node("attributeDefinition", column.meaning),
        node("measurementScale", scale(column, sensors)),
    )


def scale(column: Column, sensors: list[Sensor]) -> Element:
    if column.name == "time":
        return node("dateTime", node("formatString", "YYYY-MM-DDThh:mm:ssZ"))
    if column.unit:
        return node(
            "interval" if column.unit == CELSIUS else "ratio",
            node("unit", node("standardUnit", column.unit)),
            node("numericDomain", node("numberType", "whole" if column.unit == COUNT else "real")),
        )
    legend = sensor_legend(sensors) if column.name == "sensor" else column.legend
    codes = [node("codeDefinition", node("code", c), node("definition", text)) for c, text in legend.items()]
    domain = (
        node("enumeratedDomain", *codes) if codes else node("textDomain", node("definition", column.meaning))
    )
    return node("nominal", node("nonNumericDomain", domain))


def sensor_legend(sensors: list[Sensor]) -> dict[int | str, str]:
    """By the codes as the CSV writes them."""
    return {spreadsheet_safe(sensor.code): f"{height_of(sensor)}; {described(sensor)}" for sensor in sensors}


def height_of(sensor: Sensor) -> str:
    return "Height not recorded" if sensor.height is None else f"{sensor.height:g} m above the ground"
