"""From the model's verdicts on the grid to each sensor's own rows."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from cleaning.dbn.checks import check_only
from cleaning.dbn.episodes import Episode
from cleaning.dbn.interface import Flag, Limits, Mask, Reason, Series, Verdicts
from cleaning.pipeline.layout import OwnRows
from cleaning.pipeline.table import table_of_cells

# These say nothing of the reading next to them.
MOMENTARY = (Reason.SENTINEL, Reason.RANGE, Reason.SPIKE)


def drop_early_estimates(series: Series, verdicts: Verdicts, firsts: Sequence[int] | None = None) -> None:
    """Nothing is estimated before a sensor's first reading. `firsts` are those slots' times, if known."""
    rows = np.isnan(series.values).argmin(axis=0) if firsts is None else series.times.searchsorted(firsts)
    for column, row in enumerate(rows):
        verdicts.estimate[:row, column] = verdicts.estimate_sd[:row, column] = np.nan


def own_verdicts(rows: OwnRows, series: Series, station: Verdicts, column: int, limits: Limits) -> Verdicts:
    """A reading that lost its slot to a nearer one gets the checks, and shares any lasting fault."""
    positions = rows.positions(series)
    verdicts = Verdicts._make(array[:, column][positions] for array in station)
    if len(others := np.flatnonzero(~rows.is_laid)):
        checked = check_only(Series(0, 1, rows.raw[others, None]), [limits])
        is_lasting = verdicts.suspected[others] & ~np.isin(verdicts.reason[others], MOMENTARY)
        own = ~is_lasting | (checked.flag[:, 0] != Flag.NOT_EVALUATED)
        for name in ("flag", "state", "reason", "fault_probability"):
            getattr(verdicts, name)[others[own]] = getattr(checked, name)[own, 0]
        is_kept = (verdicts.refused & verdicts.keeps(series.values[positions, column]))[others] & ~own
        verdicts.estimate[others[is_kept]] = rows.raw[others[is_kept]]
    return verdicts


def own_withheld(rows: OwnRows, verdicts: Verdicts, on_grid: Mask | bool) -> Mask:
    """Where the estimate was made without the reading. The model never sees one that lost its slot."""
    return np.where(rows.is_laid, on_grid, ~verdicts.keeps(rows.raw))


def on_own_stamps(episode: Episode, rows: OwnRows, verdicts: Verdicts) -> Episode:
    """The model knows only its grid, and an episode's ends must be found in the table."""
    first, stop = rows.slots.searchsorted([episode.start, episode.end + 1]).tolist()
    stamps = rows.seconds[first:stop][verdicts.rows(first, stop).suspected]
    return episode._replace(start=int(stamps[0]), end=int(stamps[-1])) if len(stamps) else episode


def table_of_rows(
    sensors: Sequence[str],
    rows: Sequence[OwnRows],
    verdicts: Sequence[Verdicts],
    by_expert: Sequence[Mask] | None = None,
) -> pl.DataFrame:
    """The cleaned table, by time and then sensor."""
    seconds = np.concatenate([own.seconds for own in rows])
    order = seconds.argsort(kind="stable")
    columns = np.repeat(np.arange(len(rows)), [len(own.seconds) for own in rows])
    return table_of_cells(
        seconds[order],
        pl.Series(values=sensors, dtype=pl.String).gather(columns[order]),
        np.concatenate([own.raw for own in rows])[order],
        Verdicts._make(np.concatenate(arrays)[order] for arrays in zip(*verdicts, strict=True)),
        None if by_expert is None else np.concatenate(by_expert)[order],
    )
