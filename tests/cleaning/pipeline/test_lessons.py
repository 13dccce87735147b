"""What a few labels say of the rest of a record, and what they do not."""

import numpy as np
import pytest

from cleaning.dbn.interface import Series
from cleaning.models import Cleaner
from cleaning.pipeline.judging import AppliedModel
from cleaning.pipeline.label_masks import Judgements, LabelSpan
from cleaning.pipeline.sensors import FileSensor
from cleaning.pipeline.training_set import prepare
from stations.clock import HOUR, from_seconds, to_seconds
from tests.cleaning.network.valley import clean, plus, record, valley
from tests.cleaning.pipeline.test_habits import days
from tests.network import DAYS, START, as_csv, at, label, results, send, weather, work


def span(sensor, rows, grade="bad", kind="offset"):
    return LabelSpan(sensor, None, at(rows.start), at(rows.stop - 1), grade, kind)


def refused(values, *labels):
    series, judgements = Series(to_seconds(START), HOUR, values), Judgements(list(labels), [])
    sensors = list(map(FileSensor, range(values.shape[1])))
    model = prepare(series, sensors, judgements).train_for("tower", series, judgements)
    verdicts, labelled = AppliedModel(model, [one.pk for one in sensors], sensors).judge(series, judgements)
    return verdicts.refused | labelled


def pair_with(offset, rows):
    values = weather(rows.stop // 24)[:, [0, 2]]
    values[rows, 1] += offset
    return values


def test_a_few_days_on_either_side_of_a_change_settle_the_whole_record():
    values, early, late = pair_with(4, days(150, 450)), days(0, 150), days(151, 449)
    flags = refused(values, span(1, days(145, 3)), span(1, days(152, 3), "good"))
    assert flags[early, 1].mean() > 0.95
    assert max(flags[late].mean(), flags[:, 0].mean()) < 0.01


@pytest.mark.parametrize("kind", ["spike", "stuck", "clock"])
def test_a_confirmed_fault_of_another_sort_does_not_turn_a_regime_round(kind):
    values = pair_with(4, days(200, 100))
    flags = refused(values, span(1, slice(1000, 1030), kind=kind))
    assert flags[days(201, 99), 1].mean() > 0.95
    assert flags[days(0, 199)].mean() < 0.01


@pytest.mark.parametrize("kind", ["", "clock"])
def test_a_label_does_not_make_a_few_odd_weeks_the_ones_that_kept_time(kind):
    values, odd = weather(300)[:, [2]], days(200, 21)
    values[odd] = values[odd.start + 12 : odd.stop + 12]
    flags = refused(values, span(0, days(50, 5), kind=kind))
    assert flags[days(60, 130)].mean() < 0.01


def test_a_brief_offset_does_not_turn_a_regime_round_in_a_network():
    loggers = valley(4, 140)
    loggers[0] = plus(plus(loggers[0], 4, days(90, 50)), -9, days(20, 4))
    ends = map(from_seconds, loggers[0].series.times[[20 * 24, 24 * 24 - 1]])
    first = record(loggers[0], labels=[LabelSpan(0, None, *ends, "bad", "offset")])
    flags = clean([first, *map(record, loggers[1:])])[0].verdicts.refused
    assert (flags[days(91, 49)].mean(), flags[days(26, 63)].mean()) == pytest.approx((1, 0), abs=0.03)


def test_a_labelled_fault_too_slight_for_the_model_is_followed_to_both_its_ends():
    values, fault = weather(200), days(120, 40)
    values[fault, 2] += 0.9
    assert refused(values)[fault, 2].mean() < 0.1
    flagged = np.flatnonzero(refused(values, span(2, days(130, 3)))[:, 2])
    assert (flagged[0], flagged[-1], len(flagged)) == (fault.start, fault.stop - 1, 40 * 24)


def test_the_queue_asks_about_a_span_that_the_model_let_pass(station, client, expert):
    values, fault = weather(DAYS + 22), days(DAYS + 2, 18)
    values[fault, 2] += 0.9
    values[fault.start + 200, 2] += 12
    send(station, as_csv(values[DAYS * 24 :], DAYS * 24))
    client.force_login(expert)

    def doubtful():
        return [one for one in client.get("/review/").context["questions"] if one.key < 0]

    (question,) = doubtful()
    page = client.get("/review/", {"episode": question.key})
    assert "high read 0.9 °C warmer than its references predict, from 21 Apr 2024 to 8 May 2024" in page.text
    answer = {field.name: field.value() for field in page.context["form"] if field.value() is not None}
    client.post("/stations/ridge/settle/", answer | {"action": "reject", "is_doubt": ""})
    table = results(station, "high")[fault]
    assert (table["decided_by"] == "expert").mean() > 0.99
    assert table["flag"][200] == 4
    assert not doubtful()


def test_a_confirmed_fault_that_is_still_going_stays_flagged_until_it_ends(station):
    values, sent = weather(DAYS + 30), [DAYS * 24]
    values[days(DAYS, 20), 2] += 0.9

    def flags_after_sending_up_to(day):
        send(station, as_csv(values[sent[-1] : day * 24], sent[-1]))
        sent.append(day * 24)
        return results(station, "high")["flag"].is_in([3, 4]).to_numpy()

    assert flags_after_sending_up_to(DAYS + 5)[days(DAYS, 5)].mean() < 0.1
    label(station, "high", days(DAYS, 5), kind="offset")
    work()
    assert flags_after_sending_up_to(DAYS + 12)[days(DAYS, 12)].all()
    flags = flags_after_sending_up_to(DAYS + 30)
    assert (flags[days(DAYS, 20)].all(), flags[days(DAYS + 20, 10)].any()) == (True, False)
    assert len(Cleaner.of(station).sequels) == 1


def test_a_probe_at_the_end_of_its_range_is_not_taken_to_stay_there(station):
    values = weather(DAYS + 5)[DAYS * 24 :]
    values[:, 2] += 0.9
    send(station, as_csv(values, DAYS * 24))
    label(station, "high", days(DAYS, 5), kind="pinned")
    assert Cleaner.of(station).sequels == []


def test_two_sensors_labelled_bad_do_not_convict_the_third():
    values, fault = weather(200), days(120, 40)
    values[fault, :2] += 4
    values[days(119, 1)] = values[days(160, 1)] = np.nan  # or their jumps would give them away
    assert refused(values)[fault].mean(axis=0).tolist() == [0, 0, 1]
    assert refused(values, span(0, fault), span(1, fault))[fault].mean(axis=0).tolist() == [1, 1, 0]


def test_labels_settle_a_step_that_is_slight_beside_the_sites_scatter():
    values, late = weather(200)[:, [0, 2]], days(120, 80)
    values[:, 1] += np.random.default_rng(2).normal(0, 1.6, len(values))
    values[late, 1] += 2
    assert refused(values)[late].mean(axis=0) != pytest.approx((0, 1), abs=0.3)
    flags = refused(values, span(1, days(112, 4), "good"), span(1, days(124, 4)))
    assert (*flags[late].mean(axis=0), flags[: late.start].mean()) == pytest.approx((0, 1, 0), abs=0.05)


@pytest.mark.slow
def test_a_noisy_witness_does_not_clear_the_other_sensors_offset():
    values, fault = weather(200)[:, [0, 2]], days(120, 2)
    values[fault, 1] += 5
    assert refused(values, span(0, days(119, 5), kind="noise"))[fault, 1].mean() > 0.9
