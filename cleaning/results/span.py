"""A stretch of a station's results, as arrays by time and sensor."""

from typing import NamedTuple

import numpy as np
import polars as pl

from cleaning.dbn.interface import Flag, Floats, Mask, Series, Verdicts
from cleaning.pipeline.table import cleaned_table
from stations.models import Sensor


class Span(NamedTuple):
    sensors: list[Sensor]
    series: Series
    verdicts: Verdicts
    withheld: Mask  # the estimate was made without this reading, because a label refused it
    by_expert: Mask  # all False until labels are laid over

    @property
    def cleaned(self) -> Floats:
        replaced = self.verdicts.refused | (self.verdicts.flag == Flag.MISSING)
        return np.where(replaced, self.verdicts.estimate, self.series.values)

    def table(self) -> pl.DataFrame:
        """The cleaned table, by time and then sensor."""
        return cleaned_table(self.series, self.verdicts, [s.code for s in self.sensors], self.by_expert)
