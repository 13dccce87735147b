"""The first, rough choice of the days on which a mast was sound, which needs no climate.

Each pair of sensors is described, fortnight by fortnight, by its difference over the day and at midday.
Its sound regime is the one that is near zero, steady, early and not contradicted by a label.
"""

from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import MAD_TO_SD, Floats, Mask
from cleaning.dbn.spans import runs
from cleaning.dbn.tower.readings import Readings, middle
from cleaning.dbn.tower.survey.slices import Days
from cleaning.dbn.tower.survey.spells import period_odds, sound_period, student
from cleaning.dbn.tower.tables import SEASON, SEASONS, Singles
from stations.clock import DAY


class Agreement(NamedTuple):
    days: int = 14  # in a period
    longest_season: int = 200  # days
    tolerance: float = 0.6  # °C that a sound difference wanders, besides its daily scatter
    level: float = 0.5  # °C: the scale of a sound pair's difference, besides its daily scatter
    midday: float = 1.5  # °C: the same, of its excess at midday, which height alone can cause
    apart: float = 1.3  # °C that sensors in the same air do not stay apart by, even when it is mixed
    bare_warming: float = 2.5  # °C at noon, on average: no shield is so poor
    same_air: float = 1.5  # °C: sensors whose difference scatters more stand in different places


AGREEMENT = Agreement()


class Labelled(NamedTuple):
    """By sensor and slice, or by sensor and day."""

    sound: Mask
    faulty: Mask


def suspect_days(slices: Readings, days: Days, sun: Singles, labelled: Labelled) -> Mask:
    """(sensor, day): it is out of its sound regime with at least half of the others."""
    n = len(slices.values)
    apart, together = np.zeros((2, n, len(days.firsts)))
    by_day = Labelled(*(days.total(mask * 1.0) > 0 for mask in labelled))
    for pair in map(list, combinations(range(n), 2)):
        difference = slices.values[pair[0]] - slices.values[pair[1]]
        features = np.stack([days.mean(difference), days.mean(difference, sun**2)])
        if np.isfinite(features[0]).sum() >= AGREEMENT.days:
            said = _said_of(pair, by_day)
            apart[pair] += _unless_seasonal(_out_of_regime(features, said), np.isfinite(features[0]), days)
            together[pair] += np.isfinite(features[0])
    return (apart > 0) & (2 * apart > together)


def _said_of(pair: list[int], labelled: Labelled) -> Labelled:
    """A word for one sensor alone counts for the pair if it is set against that sensor's faulty days."""
    sound, faulty = labelled.sound[pair], labelled.faulty[pair]
    contrasted = (sound & faulty.any(axis=1, keepdims=True)).any(axis=0) & ~faulty.any(axis=0)
    return Labelled(sound.min(axis=0) | contrasted, faulty.max(axis=0))


def _out_of_regime(features: Floats, said: Labelled) -> Mask:
    seen = np.flatnonzero(np.isfinite(features[0]))
    features = np.where(np.isnan(features), features[0], features)[:, seen]
    periods = np.arange(len(seen) // AGREEMENT.days * AGREEMENT.days).reshape(-1, AGREEMENT.days)
    typical = np.median(features[:, periods], axis=2)
    scatter = MAD_TO_SD * np.median(np.abs(features[:, periods] - typical[..., None]), axis=2)
    tolerance = np.hypot(AGREEMENT.tolerance, np.quantile(scatter, 0.3, axis=1, keepdims=True))
    alike = (np.abs(typical[:, :, None] - typical[:, None]) < tolerance[..., None]).min(axis=0)

    def among_alike(values: Floats) -> Floats:
        return alike @ values / alike.sum(axis=1)

    def has_label(mask: Mask) -> Floats:
        """For each period, the share of the labelled days that are like it."""
        is_like = np.abs(typical[..., None] - features[:, None, mask[seen]]) < tolerance[..., None]
        return is_like.min(axis=0).sum(axis=1) / (mask[seen].sum() + 1)

    prior = student(typical[0], AGREEMENT.level + np.median(scatter[0]), 3)
    prior += student(typical[1] - typical[0], AGREEMENT.midday, 3)
    prior -= np.log(among_alike(scatter[1]) + AGREEMENT.tolerance / 2)
    prior += period_odds(alike, has_label(said.faulty) - has_label(said.sound))
    sound = np.median(typical[:, alike[sound_period(alike, prior)]], axis=1, keepdims=True)

    reach = AGREEMENT.days // 2
    windows = np.lib.stride_tricks.sliding_window_view(
        np.pad(features, ((0, 0), (reach, reach)), "reflect"), 2 * reach + 1, 1
    )
    out = np.zeros(len(said.sound), bool)
    apart = (np.abs(np.median(windows, axis=2) - sound) > tolerance).max(axis=0)
    out[seen] = bridged(apart, 2 * AGREEMENT.days)
    return out


def bridged(out: Mask, longest: int) -> Mask:
    """Dull weather hides a lost shield for weeks, so a lull shorter than the spells around it is no end."""
    joined, spells = out.copy(), runs(out)
    for (first, stop), (resumed, end) in pairwise(spells.tolist()):
        joined[stop:resumed] = resumed - stop <= min(longest, stop - first + end - resumed)
    return joined


def _unless_seasonal(out: Mask, seen: Mask, days: Days) -> Mask:
    """What comes and goes in the same season of every year belongs to the site."""
    spell = np.zeros(len(out), int)
    spell[seen] = np.cumsum(np.diff(out[seen], prepend=False) & out[seen])
    brief = out & (np.bincount(spell, out)[spell] < AGREEMENT.longest_season)
    seasonal = np.zeros_like(out)
    season, year = days.times // SEASON % SEASONS, days.times // (SEASON * SEASONS)
    for now in range(SEASONS):
        here = seen & (season == now)
        if len(set(spell[here & brief])) >= 2 and len(set(year[here & out])) == len(set(year[here])) >= 2:
            seasonal |= here & brief
    return out & ~seasonal


def standing_offsets(sound: Readings) -> Floats:
    """How far each sensor always stands from the others; 0 unless it never meets even its closest.

    Such an offset was there from the start and was never mended, so the record holds no sound regime of it.
    """
    n = len(sound.values)
    gaps, never_meet, scatters = np.zeros((n, n)), np.zeros((n, n), bool), np.full((n, n), np.inf)
    for i, j in combinations(range(n), 2):
        both = ~np.isnan(sound.values[i] + sound.values[j])
        difference, unusual = (
            (sound.values[i] - sound.values[j])[both],
            (sound.anomalies[i] - sound.anomalies[j])[both],
        )
        if len(difference) * sound.step >= AGREEMENT.days * DAY:
            low, gap, high = np.quantile(difference, [0.1, 0.5, 0.9])
            scatter = MAD_TO_SD * np.median(np.abs(unusual - np.median(unusual)))
            gaps[i, j], gaps[j, i] = gap, -gap
            scatters[i, j] = scatters[j, i] = scatter
            never_meet[i, j] = never_meet[j, i] = max(low, -high) > AGREEMENT.apart + scatter
    closest = never_meet[np.arange(n), scatters.argmin(axis=1)]
    compared = scatters < AGREEMENT.same_air
    alone = closest & compared.any(axis=1) & ((np.abs(gaps) > AGREEMENT.apart) | ~compared).all(axis=1)
    if alone.sum() == 2 == compared.any(axis=1).sum():
        return (gaps * compared).sum(axis=1) / 2
    agreeing = compared & ~alone
    return alone * (gaps * agreeing).sum(axis=1) / np.maximum(agreeing.sum(axis=1), 1)


def standing_sun(slices: Readings, sun: Singles) -> Floats:
    """For each sensor, the mean warming at noon if it never had a shield; otherwise 0.

    It meets at night two or more others, which also meet at noon. Height would part them all at both times.
    """
    warming = np.zeros(len(slices.values))
    for sensor, values in enumerate(slices.values) if len(warming) > 2 else ():
        others = np.delete(slices.values, sensor, axis=0)
        excess, spread = values - middle(others), np.fmax.reduce(others) - np.fmin.reduce(others)
        seen = ~np.isnan(excess) & (np.isfinite(others).sum(axis=0) > 1)
        night, noon = seen & (sun == 0), seen & (sun > 0.7)
        if min(night.sum(), noon.sum()) >= AGREEMENT.days:
            at_noon, month = excess[noon] / sun[noon], slices.times[noon] // (2 * AGREEMENT.days * DAY)
            monthly = [np.median(at_noon[month == each]) for each in np.unique(month)]
            meet = max(np.median(np.abs(excess[night])), np.median(spread[noon]) / 2) < AGREEMENT.tolerance
            is_always = np.quantile(monthly, 0.05, method="lower") > AGREEMENT.tolerance
            if meet and is_always and np.median(at_noon) > AGREEMENT.bare_warming:
                warming[sensor] = np.median(at_noon)
    return warming
