"""From a model's probabilities to flags and questions."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cleaning.dbn import episodes as detection
from cleaning.dbn.confidence import LIKELY
from cleaning.dbn.interface import Flag, Reason, Series, State, Verdicts
from cleaning.pipeline.deciding import decide
from cleaning.pipeline.table import cleaned_table
from stations.clock import HOUR

ROWS = 400
FAULT = slice(100, 160)


def sound(sensors):
    values = np.tile(10 + 5 * np.sin(np.arange(ROWS) / 3.82).round(2)[:, None], sensors)
    codes = (np.full(values.shape, code, np.uint8) for code in (Flag.GOOD, State.VERY_GOOD, Reason.NONE))
    numbers = (np.zeros(values.shape), values + 0.01, np.full(values.shape, 0.2))
    return Series(0, HOUR, values), Verdicts(*codes, *(one.astype(np.float32) for one in numbers))


def suspect(series, verdicts, probability, reason=Reason.OFFSET, rows=FAULT, error=3.0, sensor=0):
    cells, probability = (rows, sensor), 1 if reason in (Reason.SENTINEL, Reason.RANGE) else probability
    series.values[cells] += error
    verdicts.flag[cells], verdicts.state[cells], verdicts.reason[cells] = Flag.SUSPECT, State.BAD, reason
    verdicts.fault_probability[cells] = probability
    if reason == Reason.DISAGREE:
        verdicts.estimate[cells] = series.values[cells]


def is_flagged(series, verdicts, **options):
    decided, (episode,) = decide(series, verdicts, **options)
    assert decided.refused[FAULT, 0].all() == decided.refused.any() == (not episode.is_question)
    return not episode.is_question


def test_a_question_is_published_as_good_with_its_values():
    series, verdicts = sound(1)
    suspect(series, verdicts, 0.8)
    decided, (question,) = decide(series, verdicts)
    table = cleaned_table(series, decided, ["air"])
    assert question.is_question and question.readings == 60 and question.size == pytest.approx(3, abs=0.1)
    assert set(table["flag"]) == {1} and table["cleaned"].equals(table["raw"])
    assert table["reason"].null_count() == ROWS and set(table["state"][FAULT]) == {"good"}
    assert verdicts.refused[FAULT].all()  # the model's own verdicts are left as they were


@pytest.mark.parametrize("live", [False, True])
@pytest.mark.parametrize(
    ("sensors", "probability", "error", "flagged"),
    [
        (1, 0.99, 3, True),
        (1, 0.9, 3, False),
        (1, 0.9, 12, False),  # an extreme is no evidence against itself
        (2, 0.9, 3, False),
        (2, 0.6, 12, True),
        (3, 0.8, 3, True),
        (3, 0.6, 3, False),
    ],
)
def test_witnesses_on_its_mast_make_a_fault_likely(sensors, probability, error, flagged, live):
    series, verdicts = sound(sensors)
    suspect(series, verdicts, probability, error=error)
    assert is_flagged(series, verdicts, live=live) == flagged


@pytest.mark.parametrize("live", [False, True])
def test_two_sensors_of_a_mast_that_disagree_stay_suspect_and_keep_their_values(live):
    series, verdicts = sound(2)
    suspect(series, verdicts, 0.3, Reason.DISAGREE, error=2.5004)
    suspect(series, verdicts, 0.3, Reason.DISAGREE, error=0, sensor=1)
    decided, (episode,) = decide(series, verdicts, live=live)
    table = cleaned_table(series, decided, ["a", "b"])
    assert (episode.partner, episode.is_question) == (1, False) and decided.refused[FAULT].all()
    assert table["cleaned"].equals(table["raw"])


def test_two_sensors_that_both_disagree_with_one_neighbour_are_questions():
    series, verdicts = sound(2)
    for sensor in (0, 1):
        suspect(series, verdicts, 0.5, Reason.DISAGREE, sensor=sensor)
    by_neighbour = detection.Testimony(1, [(FAULT.start * HOUR, FAULT.stop * HOUR, 0)])
    decided, found = decide(series, verdicts, [by_neighbour] * 2)
    assert not decided.refused.any()
    assert [(one.partner, one.is_question) for one in found] == [(None, True)] * 2


@pytest.mark.parametrize("reason", [Reason.SPIKE, Reason.FLAT])
def test_doubtful_readings_beside_a_sure_signature_do_not_make_it_good(reason):
    series, verdicts = sound(1)
    suspect(series, verdicts, 0.6, reason)
    verdicts.fault_probability[130] = 0.999
    assert is_flagged(series, verdicts)


@pytest.mark.parametrize("doubtful", [Reason.OFFSET, Reason.SUN, Reason.DISAGREE])
@pytest.mark.parametrize("reason", [Reason.SPIKE, Reason.FLAT, Reason.SENTINEL])
def test_a_sure_signature_inside_a_question_is_an_episode_of_its_own(doubtful, reason):
    series, verdicts = sound(1)
    suspect(series, verdicts, 0.6, doubtful)
    suspect(series, verdicts, 1, reason, slice(130, 133), 18)
    decided, found = decide(series, verdicts)
    assert np.flatnonzero(decided.refused).tolist() == [130, 131, 132]
    assert [(one.reason, one.is_question) for one in found] == [
        (doubtful, True),
        (reason, False),
        (doubtful, True),
    ]


suspicions = st.lists(
    st.tuples(
        st.floats(0.51, 1),
        st.sampled_from([one for one in Reason if one]),
        st.builds(
            lambda first, length: slice(first, first + length), st.integers(0, 399), st.integers(1, 90)
        ),
        st.floats(-9, 9),
        st.integers(0, 2),
    ),
    max_size=8,
)


def with_suspicions(sensors, some):
    series, verdicts = sound(sensors)
    for *rest, sensor in some:
        suspect(series, verdicts, *rest, sensor % sensors)
    return series, verdicts


@given(st.integers(1, 3), suspicions)
def test_only_likely_faults_and_error_codes_are_flagged_and_deciding_again_changes_nothing(sensors, some):
    series, verdicts = with_suspicions(sensors, some)
    decided, found = decide(series, verdicts)
    is_code = np.isin(verdicts.reason, (Reason.SENTINEL, Reason.RANGE))
    assert decided.refused[is_code].all() and (decided.suspected == verdicts.refused).all()
    for one in found:
        cells = slice(one.start // HOUR, one.end // HOUR + 1), one.sensor
        assert one.is_question == (one.confidence < LIKELY)
        assert not (decided.refused if one.is_question else decided.questioned)[cells].any()
    again, found_again = decide(series, decided)
    assert (again.flag == decided.flag).all() and repr(found_again) == repr(found)


@given(st.integers(1, 3), suspicions, st.integers(1, ROWS))
def test_live_flags_use_no_later_reading(sensors, some, stop):
    series, verdicts = with_suspicions(sensors, some)
    whole, _ = decide(series, verdicts, live=True)
    so_far, _ = decide(series.rows(0, stop), verdicts.rows(0, stop), live=True)
    assert (whole.flag[:stop] == so_far.flag).all()
