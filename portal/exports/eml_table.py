"""The part of the EML that describes the CSV and its columns."""

from collections.abc import Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element

from portal.exports.columns import CELSIUS, COUNT, Column
from portal.exports.eml_nodes import node
from portal.exports.intervals import described
from portal.exports.metadata import Metadata
from portal.exports.sheets import sheet_of
from portal.exports.wording import grouped, whereabouts
from stations.formats.cells import spreadsheet_safe
from stations.models import Sensor


class DataFile(NamedTuple):
    name: str
    size: int
    sha256: str
    header_lines: int
    rows: int
    md5: str = ""
    columns: Sequence[Column] = ()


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
        node("authentication", file.md5, method="MD5") if file.md5 else None,
        node("characterEncoding", "UTF-8"),
        node("dataFormat", text_format),
        distribution(metadata.csv_address, "download")
        if metadata.csv_address
        else distribution(metadata.page),
    )
    columns = file.columns or sheet_of(metadata.selections).columns
    return node(
        "dataTable",
        node("entityName", file.name),
        node("entityDescription", metadata.contents),
        physical,
        node("attributeList", *(attribute(column, metadata) for column in columns)),
        node("numberOfRecords", file.rows),
    )


def distribution(address: str, function: str = "information") -> Element | None:
    return node("distribution", node("online", node("url", address, function=function))) if address else None


def attribute(column: Column, metadata: Metadata) -> Element:
    return node(
        "attribute",
        node("attributeName", column.name),
        node("attributeDefinition", column.meaning),
        node("measurementScale", scale(column, metadata)),
    )


def scale(column: Column, metadata: Metadata) -> Element:
    if column.name == "time":
        return node("dateTime", node("formatString", "YYYY-MM-DDThh:mm:ssZ"))
    if column.unit:
        return node(
            "interval" if column.unit == CELSIUS else "ratio",
            node("unit", node("standardUnit", column.unit)),
            node("numericDomain", node("numberType", "whole" if column.unit == COUNT else "real")),
        )
    legend = legend_of(column, metadata)
    codes = [node("codeDefinition", node("code", c), node("definition", text)) for c, text in legend.items()]
    domain = (
        node("enumeratedDomain", *codes) if codes else node("textDomain", node("definition", column.meaning))
    )
    return node("nominal", node("nonNumericDomain", domain))


def legend_of(column: Column, metadata: Metadata) -> dict[int | str, str]:
    """By the codes as the CSV writes them."""
    if column.name == "station":
        return {spreadsheet_safe(station.code): whereabouts(station) for station in metadata.stations}
    if column.name != "sensor":
        return column.legend
    places: dict[str, dict[str, str]] = {}
    for selection in metadata.selections:
        for sensor in selection.sensors:
            places.setdefault(sensor.code, {})[selection.station.code] = about(sensor)
    return {spreadsheet_safe(code): grouped(texts) for code, texts in places.items()}


def about(sensor: Sensor) -> str:
    return f"{height_of(sensor)}; {described(sensor)}"


def height_of(sensor: Sensor) -> str:
    return "Height not recorded" if sensor.height is None else f"{sensor.height:g} m above the ground"
