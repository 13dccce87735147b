"""What a release will say of itself, and whether it can be made now. Nothing is stored here."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from django.conf import settings
from django.urls import reverse
from django.utils.text import slugify

from cleaning.models import Cleaner
from cleaning.results.correction_sets import pending
from portal.exports.credit import Credit, doi_address
from portal.exports.metadata import Metadata, describe_all
from portal.exports.selection import Selection
from portal.models import Release
from portal.releases.drafts import Draft
from stations.models import Station


class NotPublishedError(Exception):
    """A refusal, as a sentence. That names no station, as another station's experts may read it."""

    def __init__(self, sentence: str, station: Station | None = None) -> None:
        super().__init__(sentence)
        self.station = station


class NotYetError(NotPublishedError):
    """Waiting will mend it."""


class Edition(NamedTuple):
    release: Release  # not yet saved
    metadata: Metadata


def edition_of(draft: Draft) -> Edition:
    selections = draft.selections()
    if len(selections) < len(draft.stations):
        raise NotPublishedError("A station has been deleted since the preview.")
    release = Release(name=draft.name, title=draft.title, created_by_id=draft.user)
    return prepare(release, selections, draft.credit, draft.site_url)


def prepare(release: Release, selections: Sequence[Selection], credit: Credit, site_url: str) -> Edition:
    live = describe_all(selections)
    release.station = live.selection.station
    release.slug = slug_for(release, is_of_several=len(selections) > 1)
    refuse_unless_ready(release, live)
    release.title, release.description = release.title or live.full_title, credit.abstract
    release.authors, release.doi = [author._asdict() for author in credit.authors], credit.doi
    metadata = as_released(live, release, credit, settings.SITE_URL or site_url)
    assert metadata.covered
    release.start, release.end = metadata.covered
    release.metadata, release.created_at = metadata.as_series_json(), metadata.generated_at
    return Edition(release, metadata)


def slug_for(release: Release, is_of_several: bool = False) -> str:
    """A name with no Latin letters or digits is known by its hash. Marks part words, so 1.2 is not 12."""
    name = slugify(re.sub(r"\W", " ", release.name)) or hashlib.sha256(release.name.encode()).hexdigest()[:8]
    return f"{'network' if is_of_several else slugify(release.station.code)}-{name[: Release.LONGEST_NAME]}"


def as_released(live: Metadata, release: Release, credit: Credit, site_url: str) -> Metadata:
    """The citation ends with the address, which `Release.citation` relies on."""
    address = site_url + release.get_absolute_url()
    authors = "; ".join(map(str, credit.authors))
    kind = "Data set, with simulated data" if live.simulated else "Data set"
    publisher = f" {settings.SITE_NAME}." if authors else ""
    citation = (
        f"{authors or settings.SITE_NAME} ({live.generated_at.year}). {release.title} ({release.name})"
        f" [{kind}].{publisher} Cleaning model: {live.model_version}. {doi_address(credit.doi) or address}"
    )
    csv = site_url + reverse("release-file", args=[release.slug, f"{release.slug}.csv"])
    parts = tuple(replace(part, citation=citation, credit=credit) for part in live.by_station)
    return replace(
        live,
        title=release.title,
        address=address,
        page=address,
        csv_address=csv,
        by_station=parts,
        citation=citation,
        credit=credit,
    )


def refuse_unless_ready(release: Release, metadata: Metadata) -> None:
    if Release.objects.filter(slug=release.slug).exists():
        raise name_taken(release)
    for part in metadata.parts:
        chosen, stale_from = part.selection, Cleaner.of(part.selection.station).stale_from
        if part.covered is None:
            raise NotPublishedError("A station has no cleaned readings in this period.", chosen.station)
        if pending(chosen.station.pk) or (stale_from and stale_from <= chosen.bounds[1] + chosen.lag):
            sentence = (
                "New readings, labels or corrections are still being cleaned. Publish when that is done."
            )
            raise NotYetError(sentence, chosen.station)


def name_taken(release: Release) -> NotPublishedError:
    return NotPublishedError(f"The address {release.get_absolute_url()} is taken: choose another name.")
