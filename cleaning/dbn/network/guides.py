"""What the network gives a station's model: a separate input, which is not itself judged."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Flag, Mask, Series, Verdicts
from cleaning.dbn.network.expectation import LEAD, Borrowed
from cleaning.dbn.network.standing import Standing, still_standing
from cleaning.dbn.network.tracks import Track
from cleaning.dbn.network.young import check_gross
from cleaning.dbn.tower.outlook import Outlook
from cleaning.dbn.tower.readings import ABSENT
from cleaning.dbn.tower.survey.regime import Survey
from cleaning.dbn.tower.tables import Singles
from stations.clock import DAY, HOUR

STALE_AFTER = 120 * DAY  # by when the errors' scale has doubled


class Lender(NamedTuple):
    track: Track  # range-checked
    standing: Standing


class Guide(NamedTuple):
    """For one sensor."""

    standing: Standing = Standing()
    lenders: Sequence[Lender] = ()  # one for each of its references

    def expected(self, series: Series, live: bool) -> tuple[Singles, Singles, Mask]:
        """Its row of an Outlook, which is the same at any time, whatever others are asked for with it."""
        expectation, lead, length = self.standing.expectation, -(-LEAD // series.step), len(series.values)
        if expectation is None:
            return np.full(length, ABSENT), np.full(length, ABSENT), np.zeros(length, bool)
        times = series.start + series.step * np.arange(-lead, length)
        lent = [
            track.between(times[0] - LEAD, times[-1] + LEAD).without(standing.withheld(live))
            for track, standing in self.lenders
        ]
        borrowed = Borrowed.of(lent, times, live)
        mean, scale = expectation.expect(expectation.setting(borrowed))
        for start, end, warmer in self.standing.moves:
            mean[(times >= start) & (times <= end)] += warmer
        present, stations = (
            np.isfinite(borrowed.values),
            np.array([one.station for one in self.standing.references]),
        )
        witnesses = sum(present[stations == station].any(axis=0) * 1 for station in np.unique(stations))
        # Past its survey it meets seasons, and references' faults, that it has not seen.
        ageing = 1 + np.clip((times - self.standing.survey.until) / STALE_AFTER, 0, 1).astype(np.float32)
        return mean[lead:], (scale * ageing)[lead:], np.greater(witnesses, 1)[lead:]


class Guides(NamedTuple):
    """For a station. It is what the tower model knows as Neighbours."""

    by_column: Sequence[Guide]

    def only(self, columns: Sequence[int]) -> "Guides":
        return Guides([self.by_column[column] for column in columns])

    def arranged(self, width: int, ours: Sequence[int], theirs: Sequence[int]) -> "Guides":
        """For a model whose columns `ours` are the present columns `theirs`."""
        by_column = dict(zip(ours, self.only(theirs).by_column, strict=True))
        return Guides([by_column.get(column, Guide()) for column in range(width)])

    def check_young(self, series: Series, verdicts: Verdicts, live: bool) -> None:
        """Changes `verdicts`, in the columns that had only the checks."""
        if columns := np.flatnonzero((verdicts.flag == Flag.NOT_EVALUATED).any(axis=0)).tolist():
            young = self.only(columns)
            check_gross(series, verdicts, columns, young.survey(Survey(), live), young.outlook(series, live))

    def outlook(self, series: Series, live: bool) -> Outlook | None:
        fitted = [guide.standing.expectation for guide in self.by_column]
        if not any(fitted):
            return None
        means, scales, vouched = zip(*(guide.expected(series, live) for guide in self.by_column), strict=True)
        persistence = np.array([one.persistence if one else 0.0 for one in fitted]) ** (series.step / HOUR)
        return Outlook(np.stack(means), np.stack(scales), np.stack(vouched), persistence)

    def survey(self, own: Survey, live: bool) -> Survey:
        standings = [guide.standing for guide in self.by_column]
        own = own._replace(regimes=still_standing(own, standings))
        surveys = [*(one.beside(own, sensor) for sensor, one in enumerate(standings)), own]
        regimes = (regime for one in surveys for regime in (one.in_advance() if live else one).regimes)
        return Survey(tuple(regimes), (own.in_advance() if live else own).until)
