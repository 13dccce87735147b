"""Estimates that are only climatology: they rest on no nearby reading and no reference.

Such an estimate is hardly surer than the one that the model gives when it has no readings at all.
"""

import numpy as np

from cleaning.dbn.interface import Flag, Mask, Series, Verdicts
from cleaning.pipeline.judging import AppliedModel
from stations.clock import HOUR

NEARBY = 6 * HOUR  # so close to a good reading, an estimate rests on it whatever its standard deviation
HARDLY_SURER = 0.9  # of the standard deviation with no readings: under a fifth of the variance is explained


def find_climatology(model: AppliedModel, series: Series, verdicts: Verdicts, withheld: Mask) -> Mask:
    """`model` must be without its neighbours. `withheld` are the readings that labels refuse."""
    is_read = ((verdicts.flag <= Flag.NOT_EVALUATED) | verdicts.keeps(series.values)) & ~withheld
    reach, rows = NEARBY // series.step, np.arange(len(is_read))
    before = np.vstack([np.zeros((1, is_read.shape[1]), int), is_read.cumsum(axis=0)])
    is_far = before[(rows + reach + 1).clip(max=len(rows))] == before[(rows - reach).clip(0)]
    if not (is_far := is_far & ~np.isnan(verdicts.estimate)).any():
        return is_far
    uninformed = model.smooth(series._replace(values=np.full_like(series.values, np.nan)))
    return is_far & (verdicts.estimate_sd >= HARDLY_SURER * uninformed.estimate_sd)
