"""What an expert should know before publishing something that cannot be taken back."""

from collections.abc import Iterator
from ipaddress import ip_address
from urllib.parse import urlsplit

from django.conf import settings

from cleaning.results.reading import blocks
from cleaning.training.comparisons import private_references
from portal.exports.metadata import Metadata
from portal.exports.selection import Selection


def cautions(metadata: Metadata) -> Iterator[str]:
    if is_loopback(metadata.address):
        yield (
            f"The address {metadata.address} works only on this computer, and stays in the files for good."
            " Have LOOKOUT_SITE_URL set to the site's public address first."
        )
    if names := [part.selection.station.name for part in metadata.parts if part.provisional]:
        yield f"Some of this period is provisional at {', '.join(names)}: no expert has reviewed it."
    if names := [one.station.name for one in metadata.selections if has_unevaluated(one)]:
        yield (
            f"In these months no model has evaluated some readings at {', '.join(names)}. They count as"
            " accepted, and may hold faults."
        )
    if names := [station.name for station in metadata.stations if not station.public]:
        yield (
            f"The release will be hidden while these are private: {', '.join(names)}. Until then only their"
            " experts and the administrators can see it, and a citation of it leads nowhere."
        )
    if names := [station.name for station in metadata.stations if private_references(station).exists()]:
        yield (
            f"Estimates at {', '.join(names)} draw on the readings of other private stations. The release"
            " keeps them as they are, even if it becomes public before those stations do."
        )
    yield from omissions(metadata)


def omissions(metadata: Metadata) -> Iterator[str]:
    if names := [one.name for one in metadata.stations if None in (one.latitude, one.longitude)]:
        yield f"It will not say where these are, as they have no coordinates: {', '.join(names)}."
    if not settings.CONTACT:
        yield f"Its only contact will be the name “{settings.SITE_NAME}”. Have LOOKOUT_CONTACT set first."
    if not metadata.licence:
        yield "It has no licence, so readers will not know how they may use it."
    if not metadata.credit.abstract:
        yield "It has no abstract, which archives ask for."


def has_unevaluated(selection: Selection) -> bool:
    return blocks(selection.sensors, *selection.bounds).filter(unevaluated__gt=0).exists()


def is_loopback(address: str) -> bool:
    host = (urlsplit(address).hostname or "").rstrip(".")
    try:
        return ip_address(host).is_loopback or ip_address(host).is_unspecified
    except ValueError:
        return host.rpartition(".")[2] == "localhost"
