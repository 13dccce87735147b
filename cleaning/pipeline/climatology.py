"""Estimates that are only climatology: they rest on no nearby reading and no reference.

Such an estimate is not much surer than the one that the model gives when it has no readings at all.
"""

import numpy as np

from cleaning.dbn.interface import Flag, Mask, Series, Verdicts
from cleaning.pipeline.judging import AppliedModel
from stations.clock import HOUR

NEARBY = 6 * HOUR  # so close to a good reading, an estimate rests on it whatever its standard deviation
MOSTLY_CLIMATE = 0.5  # of the variance with no readings, which the readings around it have not removed


def find_climatology(
    alone: AppliedModel, guided: AppliedModel, series: Series, verdicts: Verdicts, withheld: Mask
) -> Mask:
    """Given the station's model without and with its references, and what the latter's `judge` returned."""
    is_read = ((verdicts.flag <= Flag.NOT_EVALUATED) | verdicts.keeps(series.values)) & ~withheld
    is_far = ~_within(is_read, NEARBY // series.step) & ~np.isnan(verdicts.estimate)
    if is_far.any() and guided.guides and (outlook := guided.guides.outlook(series, live=False)):
        is_far &= np.isnan(outlook.mean.T)
    if not is_far.any():
        return is_far
    uninformed = alone.smooth(series._replace(values=np.full_like(series.values, np.nan)))
    return is_far & (verdicts.estimate_sd**2 >= MOSTLY_CLIMATE * uninformed.estimate_sd**2)


def _within(marked: Mask, reach: int) -> Mask:
    """The cells that are at most `reach` rows from a marked one."""
    totals = np.pad(marked, ((reach + 1, reach), (0, 0))).cumsum(axis=0)
    return totals[2 * reach + 1 :] > totals[: len(marked)]
