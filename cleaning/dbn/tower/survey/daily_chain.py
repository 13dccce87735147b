"""The slow chain: one slice a day, and for each sensor a state for each kind of lasting fault.

A day's likelihood under a state is the mean over the errors that the state allows. A sound day allows
the small biases that sensors wander through. And a share ε of sound days is freak weather, which looks
like whichever fault of whichever sensor fits it best:

    evidence for state k = Lₖ / ((1 − ε) L₀ + ε max L)

So no day counts for more than 1 / ε, and a sensor gains nothing by a fault that another explains better.
"""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Floats, Mask
from cleaning.dbn.tower.chain import Evidence, Rate
from cleaning.dbn.tower.survey import kinds
from cleaning.dbn.tower.survey.comparison import Comparison
from cleaning.dbn.tower.survey.slices import Days
from cleaning.dbn.tower.survey.spells import chance_of_fault, mixture, spells, student
from stations.clock import DAY

SOUND_BIASES = np.array([0, -0.5, 0.5, -1, 1])  # °C
SOUND_SUN = np.array([-1.0, 1.0])  # °C at noon: no shield is perfect


class DailyChain(NamedTuple):
    rate: Rate = Rate(every=5000, lasts=100)
    freak_days: float = 0.05  # ε
    lulls: float = 0.02  # the share of a fault's days on which it does not show
    overshadowed: float = 0.2  # the most log odds that it loses on a day that another fault explains better
    least_wander: float = 0.3  # °C: the scale of a sound sensor's daily bias
    sunny_days: float = 0.1  # the share of sound days with SOUND_SUN


DAILY = DailyChain()


class Spell(NamedTuple):
    sensor: int
    days: slice
    probability: float


class DailyEvidence(NamedTuple):
    log_ratios: Floats  # (sensor, state, day): log(Lₖ / L₀)
    observed: Mask  # (sensor, day)

    @classmethod
    def of(cls, mast: Comparison, days: Days, wander: Floats) -> "DailyEvidence":
        def daily(errors: list) -> Floats:
            return np.stack([days.total(mast.log_ratio(np.float32(1) * error)) for error in errors])

        weights = student(SOUND_BIASES[:, None, None], np.maximum(wander, DAILY.least_wander))
        biased = log_sum(daily(SOUND_BIASES.tolist()) + weights - log_sum(weights))
        sound = mixture(
            DAILY.sunny_days, log_mean(daily([sun * mast.sunshine for sun in SOUND_SUN.tolist()])), biased
        )
        # A fault that adds nothing today, as a gain does at 0 °C, must not beat soundness by being simpler.
        sound = np.maximum(sound, 0)
        states = [log_mean(daily(state)) for kind in kinds.KINDS for state in kind.states(mast)]
        return cls(np.stack(states, axis=1) - sound[:, None], days.total(~np.isnan(mast.error) * 1) > 0)

    def support(self, days: slice) -> Floats:
        """For each sensor, the log odds of its best state over these days, freak weather apart."""
        return self.log_ratios[..., days].sum(axis=2).max(axis=1)

    def spells(self, taken: Mask) -> list[Spell]:
        """The best supported first. `taken` are the days on which a sensor is known to be faulty already."""
        best = np.maximum(self.log_ratios.max(axis=(0, 1)), 0)
        log_ratios = mixture(DAILY.lulls, 0.0, self.log_ratios - mixture(DAILY.freak_days, best, 0.0))
        # Beside another sensor's larger fault, a smaller one may well go on.
        log_ratios = np.maximum(log_ratios, np.where(self.log_ratios > 0, -DAILY.overshadowed, -np.inf))
        found = []
        for sensor, (log_ratio, observed) in enumerate(zip(log_ratios, self.observed, strict=True)):
            log_ratio = np.where(taken[sensor], -np.inf, log_ratio * observed)
            chance = chance_of_fault(Evidence.steady(DAILY.rate, DAY, log_ratio))
            found += [Spell(sensor, *spell) for spell in spells(chance, observed)]
        return sorted(found, key=lambda spell: -self.support(spell.days)[spell.sensor])


def log_sum(logs: np.ndarray) -> np.ndarray:
    """Over the first axis."""
    top = logs.max(axis=0)
    return top + np.log(np.exp(logs - top).sum(axis=0))


def log_mean(logs: np.ndarray) -> np.ndarray:
    return log_sum(logs) - np.log(len(logs))
