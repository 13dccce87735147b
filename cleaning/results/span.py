"""A stretch of a station's results: arrays by time and sensor, and the rows that each sensor publishes."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
import polars as pl

from cleaning.dbn.interface import Floats, Mask, Series, Verdicts
from cleaning.dbn.spans import covered
from cleaning.pipeline.corrected_rows import UNCORRECTED, Originals
from cleaning.pipeline.label_masks import Judgements
from cleaning.pipeline.layout import OwnRows
from cleaning.pipeline.own_labels import on_slots
from cleaning.pipeline.own_verdicts import table_of_rows
from cleaning.pipeline.table import cleaned_table, cleaned_values
from stations.models import Sensor

Periods = list[list[int]]  # the first and last second of each


class SensorResults(NamedTuple):
    """At the sensor's own stamps. Every array has one dimension."""

    rows: OwnRows
    verdicts: Verdicts
    withheld: Mask
    by_expert: Mask
    originals: Originals = UNCORRECTED

    @classmethod
    def from_columns(cls, columns: Sequence[np.ndarray]) -> "SensorResults":
        """In the order of packing.ROW_COLUMNS."""
        width, withheld = len(OwnRows._fields), columns[-1]
        return cls(OwnRows(*columns[:width]), Verdicts(*columns[width:-1]), withheld, np.zeros_like(withheld))

    @property
    def cleaned(self) -> Floats:
        return cleaned_values(self.rows.raw, self.verdicts)

    @property
    def logged(self) -> Floats:
        """The `raw` column. `rows.raw` is the same but for corrections."""
        if not len(self.originals.seconds):
            return self.rows.raw
        logged = self.rows.raw.copy()
        logged[self.is_corrected] = self.originals.logged
        return logged

    @property
    def is_corrected(self) -> Mask:
        """Also at a row whose reading was moved away."""
        changed = np.zeros(len(self.rows.seconds), bool)
        changed[self.rows.seconds.searchsorted(self.originals.seconds)] = True
        return changed

    @property
    def corrections(self) -> np.ndarray:
        """The `correction` column: strings, and None."""
        notes = np.full(len(self.rows.seconds), None, object)
        notes[self.is_corrected] = self.originals.notes
        return notes


class Span(NamedTuple):
    """The arrays lie on the model's grid. What is shown or published comes from `of` and `table`."""

    sensors: list[Sensor]
    series: Series
    verdicts: Verdicts
    withheld: Mask  # the estimate was made without this reading, because a label refused it
    by_expert: Mask  # all False until labels are laid over
    own: Mapping[int, SensorResults] = MappingProxyType({})  # by column, where its rows are not the grid's
    originals: Mapping[int, Originals] = MappingProxyType({})  # by column, where it has corrected rows
    climatology: Mapping[int, Periods] = MappingProxyType({})  # by column, the slots of such estimates

    @property
    def cleaned(self) -> Floats:
        return cleaned_values(self.series.values, self.verdicts)

    @property
    def is_empty(self) -> bool:
        has_grid_rows = len(self.series.values) > 0 and len(self.own) < len(self.sensors)
        return not (has_grid_rows or any(len(own.rows.seconds) for own in self.own.values()))

    def of(self, column: int) -> SensorResults:
        results = self.own.get(column) or SensorResults(
            OwnRows.on_grid(self.series, column),
            Verdicts._make(array[:, column] for array in self.verdicts),
            self.withheld[:, column],
            self.by_expert[:, column],
        )
        if column not in self.originals:
            return results
        return results._replace(originals=self.originals[column].among(results.rows.seconds))

    def by_sensor(self) -> list[SensorResults]:
        return [self.of(column) for column in range(len(self.sensors))]

    def is_climatology(self, column: int, rows: OwnRows) -> Mask:
        """Whether each row's estimate rests on no nearby reading and no reference."""
        return covered(rows.slots, self.climatology.get(column, ()))

    def on_grid(self, judgements: Judgements) -> Judgements:
        return on_slots(judgements, {self.sensors[column].pk: own.rows for column, own in self.own.items()})

    def table(self) -> pl.DataFrame:
        """The cleaned table, by time and then sensor."""
        codes = [sensor.code for sensor in self.sensors]
        if not (self.own or self.originals):
            return cleaned_table(self.series, self.verdicts, codes, self.by_expert)
        results = self.by_sensor()
        rows, verdicts, _, by_expert, _ = zip(*results, strict=True)
        table = table_of_rows(codes, rows, verdicts, by_expert)
        return with_originals(table, results) if self.originals else table


def with_originals(table: pl.DataFrame, results: Sequence[SensorResults]) -> pl.DataFrame:
    order = np.concatenate([own.rows.seconds for own in results]).argsort(kind="stable")
    return table.with_columns(
        raw=pl.Series(np.concatenate([own.logged for own in results])[order], nan_to_null=True),
        correction=pl.Series(
            np.concatenate([own.corrections for own in results])[order].tolist(), dtype=pl.String
        ),
    )
