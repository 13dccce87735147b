"""The stations that enter a comparison, and which of them may lend to which."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from cleaning.dbn.network.members import Member
from cleaning.dbn.network.places import Place
from cleaning.dbn.network.tracks import Labels
from cleaning.dbn.tower.survey.regime import Survey
from cleaning.models import Cleaner
from cleaning.pipeline.corrections import Mend, net_shifts
from cleaning.pipeline.label_masks import sorted_codes
from cleaning.pipeline.members import members_of
from cleaning.results.correction_sets import in_force
from cleaning.results.inference import StationModel
from cleaning.results.model_input import ModelInput
from cleaning.training.comparisons import inputs_of
from stations.clock import to_seconds
from stations.embargo import Audience, audience_of, may_lend


class Circle(NamedTuple):
    """Stations that are compared together. Each circle has a survey of its own, with all that lend to it."""

    simulated: bool  # neither kind is any guide to the other's weather
    audience: Audience

    def lends_to(self, other: "Circle") -> bool:
        return self.simulated == other.simulated and may_lend(self.audience, other.audience)


class Entrant(NamedTuple):
    """A station, as it was when the comparison began."""

    cleaner: Cleaner
    inputs: list[int]
    members: list[Member]
    own: Survey
    audience: Audience

    @classmethod
    def of(cls, cleaner: Cleaner, given: ModelInput | None = None, mends: Sequence[Mend] = ()) -> "Entrant":
        """`mends` are the corrections that `given` was read under. By default, both are those in force."""
        station, inputs = cleaner.station, inputs_of(cleaner)
        mends = mends if given else in_force(station.pk)
        span, judgements = given or ModelInput.of(station)
        regimes = StationModel.of(cleaner.model, span.sensors, bytes(cleaner.survey)).regimes
        known = sorted_codes(span.series, span.sensors, judgements)
        place = Place(station.latitude, station.longitude, station.elevation)
        excluded = frozenset(station.exclusions.values_list("lender", flat=True))
        lends, borrows = station.lends_readings, cleaner.model_name != "paper"
        members = members_of(station.pk, place, span.series, span.sensors, known, regimes)
        own = Survey(tuple(regimes), to_seconds(cleaner.last) if cleaner.last else 0)
        members = [
            one._replace(labels=with_shifts(one, mends), excluded=excluded, lends=lends, borrows=borrows)
            for one in members
        ]
        return cls(cleaner, inputs, members, own, audience_of(station))

    @property
    def circle(self) -> Circle:
        return Circle(self.cleaner.station.simulated, self.audience)


def with_shifts(member: Member, mends: Sequence[Mend]) -> Labels:
    shifts = [(one.start, one.end, one.shift) for one in net_shifts(mends, member.sensor)]
    return member.labels._replace(shifts=shifts)


def members_lent_to(circle: Circle, entrants: Iterable[Entrant]) -> list[Member]:
    return [member for one in entrants if one.circle.lends_to(circle) for member in one.members]
