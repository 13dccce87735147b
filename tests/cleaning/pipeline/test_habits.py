"""A rejected effect that recurs is not flagged again, and hides no other fault."""

from functools import cache

import numpy as np
import pytest

from cleaning.dbn.interface import Limits, Series
from cleaning.dbn.tower import TowerModel
from cleaning.labels import editing
from cleaning.models import Cleaner, Label
from cleaning.pipeline.judging import AppliedModel
from cleaning.pipeline.label_masks import Judgements, LabelSpan
from cleaning.pipeline.sensors import FileSensor
from stations.clock import HOUR, to_seconds
from tests.network import DAYS, START, as_csv, at, label, results, send, weather, work

MORNING = np.interp(range(24), [5, 7, 10, 12], [0, 1, 1, 0])
ALL_DAY = np.ones(24)


def days(first, count=12):
    return slice(first * 24, (first + count) * 24)


REJECTED, A_YEAR_LATER = days(160), days(160 + 365)


def warmed(values, *spells):
    """The high sensor, by each spell's degrees at each hour."""
    for rows, degrees in spells:
        values[rows, 2] += np.resize(degrees, rows.stop - rows.start).round(2)
    return values


@cache
def applied():
    model = TowerModel.train(Series(to_seconds(START), HOUR, weather(560)), 3 * [Limits()])
    return AppliedModel(model, [0, 1, 2], list(map(FileSensor, range(3))))


def refused(spells, is_labelled):
    series = Series(to_seconds(START), HOUR, warmed(weather(560), *spells))
    good = LabelSpan(2, None, at(REJECTED.start), at(REJECTED.stop - 1), "good", "")
    verdicts, _ = applied().judge(series, Judgements([good] if is_labelled else [], []))
    return verdicts.refused[spells[-1][0], 2].sum()


@pytest.mark.parametrize(
    ("rejected", "rows", "later", "is_lifted"),
    [
        (5 * MORNING, A_YEAR_LATER, 5.5 * MORNING, True),
        (5 * MORNING, A_YEAR_LATER, 10 * MORNING, False),
        (5 * MORNING, A_YEAR_LATER, -5 * MORNING, False),
        (5 * MORNING, A_YEAR_LATER, 5 * ALL_DAY, False),
        (5 * MORNING, days(340), 5 * MORNING, False),
        (5 * ALL_DAY, A_YEAR_LATER, 5 * ALL_DAY, False),
    ],
    ids=["the same", "larger", "colder", "all day", "in another season", "an offset is no habit"],
)
def test_only_the_same_effect_is_let_pass(rejected, rows, later, is_lifted):
    spells = [(REJECTED, rejected), (rows, later)]
    before = refused(spells, is_labelled=False)
    assert before > 40
    assert refused(spells, is_labelled=True) == (0 if is_lifted else before)


def test_the_portal_learns_it_from_the_rejection_and_forgets_it_with_the_label(station):
    first, second = days(DAYS + 1, 7), days(DAYS + 16, 5)
    values = warmed(weather(DAYS + 24), (first, 5 * MORNING), (second, 5 * MORNING))
    send(station, as_csv(values[DAYS * 24 :], DAYS * 24))

    def flagged():
        work()
        return results(station, "high")["flag"][second].is_in([3, 4]).sum()

    assert flagged() > 15
    label(station, "high", first, "good")
    assert flagged() == 0
    label(station, "low", slice(1, 9), "good")
    assert len(Cleaner.of(station).habits) == 1
    editing.remove(station, Label.objects.filter(sensor__code="high"), None)
    assert flagged() > 15
