"""Ecological Metadata Language 2.2, describing the CSV in an archive."""

import re
from xml.etree.ElementTree import Element, indent, tostring

from django.conf import settings

from portal.exports.credit import LICENCES, Author, doi_address
from portal.exports.eml_nodes import node, paragraphs
from portal.exports.eml_table import DataFile, about, data_table, distribution
from portal.exports.metadata import Metadata
from portal.exports.selection import Selection
from stations.clock import stamp
from stations.models import Event, Station

NAMESPACE = "https://eml.ecoinformatics.org/eml-2.2.0"
KEYWORDS = ("air temperature", "quality control")
METHOD = (
    "Lookout kept each reading at its own time, checked the readings for logger error codes and impossible"
    " values and, where the model version names one, judged each with a dynamic Bayesian network after"
    " Dereszynski and Dietterich (2007), which also gives the estimates. Experts' labels and reviews"
    " override the model. Raw readings are unaltered."
)


def document(metadata: Metadata, file: DataFile) -> bytes:
    """An archive gives the package an identifier of its own; until then it has one from the data's hash."""
    credit = metadata.credit
    descriptions = [station.description for station in metadata.stations]
    opening = credit.abstract.splitlines() or [f"{metadata.full_title}."]
    dataset = node(
        "dataset",
        *(node("alternateIdentifier", one) for one in (doi_address(credit.doi), metadata.address) if one),
        node("title", metadata.full_title),
        *(map(creator, credit.authors) if credit.authors else [party("creator")]),
        node("pubDate", metadata.generated_at.date().isoformat()),
        paragraphs("abstract", *opening, metadata.contents, *descriptions, *metadata.warnings),
        node("keywordSet", *(node("keyword", word) for word in KEYWORDS)),
        paragraphs("additionalInfo", *metadata.notes()),
        paragraphs("intellectualRights", metadata.licence),
        licensed(metadata.licence),
        distribution(metadata.page),
        coverage(metadata),
        party("contact"),
        methods(metadata),
        data_table(metadata, file),
    )
    package = f"{metadata.selection.station.code}.{file.sha256[:12]}"
    root = node("eml:eml", dataset, packageId=package, system="lookout")
    root.set("xmlns:eml", NAMESPACE)
    root.set("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance")
    root.set("xsi:schemaLocation", f"{NAMESPACE} {NAMESPACE}/eml.xsd")
    indent(root)
    return tostring(root, encoding="UTF-8", xml_declaration=True)


def party(role: str) -> Element:
    has_email = re.fullmatch(r"[^\s@:]+@\S+", settings.CONTACT)
    email = node("electronicMailAddress", settings.CONTACT) if has_email else None
    return node(role, node("organizationName", settings.SITE_NAME), email)


def creator(author: Author) -> Element:
    if not author.is_person:
        return node("creator", node("organizationName", author.name))
    given = node("givenName", author.given) if author.given else None
    orcid = node("userId", author.orcid_address, directory="https://orcid.org") if author.orcid else None
    return node("creator", node("individualName", given, node("surName", author.name)), orcid)


def licensed(licence: str) -> Element | None:
    address = LICENCES.get(licence)
    return node("licensed", node("licenseName", licence), node("url", address)) if address else None


def methods(metadata: Metadata) -> Element:
    logs = [step(one) for one in metadata.selections for step in (instruments, field_log)]
    steps = [[METHOD], metadata.correction_notes, *logs]
    return node("methods", *(node("methodStep", paragraphs("description", *step)) for step in steps if step))


def instruments(selection: Selection) -> list[str]:
    sensors = [f"{sensor.code}: {about(sensor)}." for sensor in selection.sensors]
    return [f"Sensors at {selection.station.code}, as they are now:", *sensors] if sensors else []


def field_log(selection: Selection) -> list[str]:
    """Of all time, since what was done before a period holds during it."""
    events = selection.station.events.filter(removed=False).select_related("sensor")
    entries = [entry(event) for event in events if event.sensor is None or event.sensor in selection.sensors]
    return [f"Field log of {selection.station.code}:", *entries] if entries else []


def entry(event: Event) -> str:
    what = f"{event.sensor or 'whole station'}: {event.get_kind_display().lower()}."
    return f"{stamp(event.time)}, {what} {event.details}".rstrip()


def coverage(metadata: Metadata) -> Element | None:
    parts = [*map(place, metadata.stations), period(metadata)]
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
    if not metadata.days:
        return None
    begin, end = (node("calendarDate", day) for day in metadata.days)
    return node("temporalCoverage", node("rangeOfDates", node("beginDate", begin), node("endDate", end)))
