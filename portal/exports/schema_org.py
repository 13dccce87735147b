"""A schema.org Dataset, by which search engines for data find a station or a release."""

import json
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from django.conf import settings
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe

from cleaning.models import Cleaner
from portal import notices
from portal.exports import wording
from portal.exports.citation import title
from portal.exports.credit import LICENCES, Author
from portal.exports.formats import FORMATS
from stations.clock import stamp
from stations.models import Station

# With these escaped, no text can close the script element.
ESCAPES = {ord(mark): f"\\u{ord(mark):04x}" for mark in "<>&"}
LONGEST_DESCRIPTION = 5000
ABOUT = "Readings in degrees Celsius, with quality flags and estimates for faults and gaps."


def script(dataset: dict[str, Any]) -> SafeString:
    """Browsers do not run this type, so the content security policy has nothing to forbid."""
    text = json.dumps({name: value for name, value in dataset.items() if value}).translate(ESCAPES)
    return format_html('<script type="application/ld+json">{}</script>', mark_safe(text))


def dataset(stations: Sequence[Station], texts: Sequence[str], licence: str, site_url: str) -> dict[str, Any]:
    site = {"@type": "Organization", "name": settings.SITE_NAME, "url": f"{site_url}/"}
    return {
        "@context": "https://schema.org/",
        "@type": "Dataset",
        "description": " ".join(filter(None, [*texts, ABOUT]))[:LONGEST_DESCRIPTION],
        "keywords": ["air temperature", "quality control"],
        "variableMeasured": {"@type": "PropertyValue", "name": "air temperature", "unitCode": "CEL"},
        "spatialCoverage": [place(station) for station in stations],
        "license": LICENCES.get(licence) or (licence and {"@type": "CreativeWork", "name": licence}),
        "creator": [site],
        "publisher": site,
        "isAccessibleForFree": all(station.public for station in stations),
    }


def of_station(station: Station, site_url: str) -> dict[str, Any]:
    cleaner = Cleaner.of(station)
    texts = [*wording.simulated([station]), station.description, notices.disclaimer()]
    addresses = {end: site_url + reverse(f"api:download-{end}", args=[station.code]) for end in FORMATS}
    return dataset([station], texts, settings.DATA_LICENCE, site_url) | {
        "name": title(station),
        "url": site_url + station.get_absolute_url(),
        "temporalCoverage": cleaner.first and cleaner.last and interval(cleaner.first, cleaner.last),
        "dateModified": cleaner.changed_at and stamp(cleaner.changed_at),
        "distribution": [download(end, address) for end, address in addresses.items()],
    }


def interval(start: datetime, end: datetime) -> str:
    return f"{stamp(start)}/{stamp(end)}"


def download(extension: str, address: str) -> dict[str, Any]:
    return {"@type": "DataDownload", "encodingFormat": FORMATS[extension].media_type, "contentUrl": address}


def place(station: Station) -> dict[str, Any]:
    named: dict[str, Any] = {"@type": "Place", "name": station.name}
    if station.latitude is None or station.longitude is None:
        return named
    geo = {"@type": "GeoCoordinates", "latitude": station.latitude, "longitude": station.longitude}
    return named | {"geo": geo if station.elevation is None else geo | {"elevation": station.elevation}}


def creator(author: Author) -> dict[str, str]:
    if not author.is_person:
        return {"@type": "Organization", "name": author.name}
    names = {
        "name": f"{author.given} {author.name}".strip(),
        "givenName": author.given,
        "familyName": author.name,
    }
    person = {"@type": "Person", **names, "sameAs": author.orcid_address}
    return {key: text for key, text in person.items() if text}
