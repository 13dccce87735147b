"""A sensor's errors against its references, a day at a time: their level, and their excess in the sun.

Each is an autoregression, with a variance that follows how wide the errors were expected to be that day and
how much they scattered within it. A fault leaves that scatter as it was, and weather does not.
"""

from typing import NamedTuple, Self

import numpy as np

from cleaning.dbn.interface import MAD_TO_SD, Floats, Mask
from cleaning.dbn.tower.survey.slices import Days
from cleaning.dbn.tower.tables import Integers, Singles

FORGOTTEN = 7  # days after which two errors are independent


class Daily(NamedTuple):
    least_sd: float = 0.15  # °C
    usual_sd: float = 0.5  # °C, assumed until there are some weeks to measure it from
    prior_days: float = 10.0
    persistence: tuple[float, float] = (0.4, 0.8)  # the least and the most, from one day to the next
    outlier_scales: float = 4.0  # from the day's own level, past which a reading is discounted


DAILY = Daily()


class Summary(NamedTuple):
    """Turns any series at the sensor's rows into (2, day): each day's level and its slope on the sun."""

    days: Days
    weights: Singles  # (2, time)
    spread: Floats  # (2, day): proportional to each one's standard deviation; NaN on a day that has none

    @classmethod
    def of(cls, errors: Singles, scale: Singles, sun: Singles, days: Days) -> Self:
        """`errors` is NaN where it is unknown."""
        seen, weights = ~np.isnan(errors), np.nan_to_num(scale**-2.0) * ~np.isnan(errors)
        errors, left = np.nan_to_num(errors), np.float32(0)
        for _ in range(3):
            robust = weights / (1 + weights * (left / DAILY.outlier_scales) ** 2) ** 2
            total = days.total(robust) + 1e-9
            excess = sun - (days.total(robust * sun) / total)[days.number]
            lever = days.total(robust * excess**2) + 1e-9
            both = np.stack([robust / total[days.number], robust * excess / lever[days.number]]).astype(
                np.float32
            )
            level, slope = days.total(both * errors)
            left = errors - level[days.number] - slope[days.number] * excess
        count = days.total(seen * 1)
        scatter = (days.total(np.minimum(weights * left**2, 25)) + 4) / (count + 2)
        whole = np.median(count[count > 0]) if count.any() else 1
        spread = np.sqrt((0.5 + scatter) * whole / np.stack([total, lever]))
        is_known = np.stack([3 * count >= whole, (3 * count >= whole) & (lever > 0.02 * total)])
        return cls(days, both, np.where(is_known, spread, np.nan))

    def of_series(self, series: Singles) -> Floats:
        """From (…, time) to (…, 2, day)."""
        return np.add.reduceat(
            np.nan_to_num(series)[..., None, :] * self.weights, self.days.firsts, axis=-1
        ).astype(float)


class Noise(NamedTuple):
    sd: Floats  # (2, day): °C; infinite on a day that has no value
    persistence: Floats  # (2,)

    @classmethod
    def fit(cls, errors: Floats, spread: Floats, sound: Mask) -> Self:
        """From the changes between days, which a lasting fault hardly touches."""
        sds, persistence = [], []
        for values, widths in zip(np.where(sound, errors, np.nan), spread, strict=True):
            known = np.append(widths[~np.isnan(widths)], 1.0)
            relative = widths / np.median(known[:-1] if len(known) > 1 else known)
            near, far = (_half_variance(values, relative, lag) for lag in (1, FORGOTTEN))
            sds.append(
                np.nan_to_num(np.hypot(np.sqrt(max(near, far)) * relative, DAILY.least_sd), nan=np.inf)
            )
            persistence.append(np.clip(1 - near / far, *DAILY.persistence))
        return cls(np.stack(sds), np.array(persistence))


def _half_variance(values: Floats, relative: Floats, lag: int) -> float:
    changes = np.abs(values[lag:] - values[:-lag]) / np.hypot(relative[lag:], relative[:-lag])
    changes = changes[~np.isnan(changes)]
    measured = (MAD_TO_SD * np.median(changes)) ** 2 if len(changes) else 0.0
    return float(
        (len(changes) * measured + DAILY.prior_days * DAILY.usual_sd**2) / (len(changes) + DAILY.prior_days)
    )


def precision(noise: Noise, dates: Integers) -> tuple[Floats, Floats]:
    """The inverse covariance of these days' standardised errors: its diagonal, and the one beside that."""
    carried = noise.persistence[:, None] ** np.diff(dates)
    link = np.pad(-carried / (1 - carried**2), ((0, 0), (0, 1)))
    extra = np.pad(carried**2 / (1 - carried**2), ((0, 0), (0, 1)))
    return 1 + extra + np.roll(extra, 1, axis=1), link
