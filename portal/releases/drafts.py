"""A release that is asked for, in plain values that a job can carry."""

from typing import Any, NamedTuple

from portal.exports.choosing import selections
from portal.exports.credit import Credit, read_authors
from portal.exports.selection import Selection
from stations.models import Station


class Draft(NamedTuple):
    stations: list[int]
    chosen: dict[str, Any]  # the API's parameters
    name: str
    title: str
    authors: str
    abstract: str
    licence: str
    doi: str
    user: int | None
    site_url: str

    @property
    def credit(self) -> Credit:
        return Credit(read_authors(self.authors), self.abstract, self.licence, self.doi)

    def selections(self) -> list[Selection]:
        """Without any station that has been deleted. Who may release them was checked by the form."""
        stations = list(Station.objects.filter(pk__in=self.stations).prefetch_related("sensors"))
        return selections(stations, self.chosen, named=len(stations) > 1)
