import numpy as np
import pytest

from cleaning.dbn.interface import Flag, Reason
from cleaning.dbn.network.daily import Noise
from cleaning.dbn.network.places import Place
from cleaning.dbn.network.scanning import Scan
from cleaning.pipeline import cores
from cleaning.simulation.logger_faults import with_fault
from stations.clock import DAY, YEAR
from tests.cleaning.network.valley import caught, clean, cleaned, plus, record, rows_of, valley


def with_series(logger, **changes):
    return logger._replace(series=logger.series._replace(**changes))


ODDITIES = {
    "one reading": lambda one: rows_of(one, slice(5, 6)),
    "three readings": lambda one: rows_of(one, slice(5, 8)),
    "only error codes": lambda one: one.logging(np.full_like(one.truth, -6999)),
    "one value throughout": lambda one: one.logging(np.full_like(one.truth, 3)),
    "a reading a day": lambda one: with_series(one, step=DAY, values=one.series.values[::24]),
    "ten years earlier": lambda one: with_series(one, start=one.series.start - 10 * YEAR),
}


@pytest.mark.parametrize("name", ODDITIES)
def test_an_odd_station_gets_a_verdict_for_each_reading_and_harms_no_other(name):
    loggers = valley(4, 40)
    loggers[0] = ODDITIES[name](loggers[0])
    odd, *others = cleaned(loggers)
    assert odd.verdicts.flag.shape == loggers[0].series.values.shape
    assert (odd.verdicts.flag != Flag.MISSING).all()
    assert max(one.verdicts.refused.mean() for one in others) < 0.01


@pytest.mark.parametrize("place", [Place(), Place(-30, 20)])
def test_a_station_with_other_weather_has_no_references_and_is_cleaned_as_if_alone(place):
    stranger = record(valley(1, seed=7)[0])._replace(place=place)
    together, alone = clean([stranger, *map(record, valley(3))])[0], clean([stranger])[0]
    assert together.references == [[]]
    np.testing.assert_array_equal(np.array(together.verdicts), np.array(alone.verdicts))


def test_a_copy_of_a_record_does_not_vouch_for_it():
    logger = with_fault(valley(1)[0], "stuck", day=50, days=2)
    assert caught(logger, cleaned([logger, logger])[0], Reason.FLAT) > 0.9


def test_the_papers_model_takes_each_station_alone():
    assert [one.references for one in clean(list(map(record, valley(3, 40))), model="paper")] == 3 * [[[]]]


def test_a_live_verdict_uses_its_neighbours_and_no_later_reading():
    loggers = valley(4, 70, step=None)
    trained = [round(45 * DAY / one.series.step) for one in loggers]
    loggers[0] = plus(loggers[0], 7, slice(trained[0] + 2 * DAY // loggers[0].series.step, None))
    end = loggers[0].series.times[trained[0]] + 6 * DAY
    shorter = [
        rows_of(one, slice(0, max(int((one.series.times <= end).sum()), rows)))
        for one, rows in zip(loggers, trained, strict=True)
    ]
    whole, early = (
        clean([record(one, training_rows=rows) for one, rows in zip(some, trained, strict=True)], live=True)[
            0
        ]
        for some in (loggers, shorter)
    )
    rows = len(early.verdicts.flag)
    assert early.verdicts.refused[-DAY // loggers[0].series.step :].all()
    assert (whole.verdicts.flag[:rows] == early.verdicts.flag).all()
    assert whole.verdicts.estimate[:rows] == pytest.approx(early.verdicts.estimate, abs=1e-3)


@pytest.mark.parametrize("grows", [False, True])
def test_a_runs_size_and_evidence_are_those_of_generalised_least_squares(grows):
    random, dates = np.random.default_rng(0), np.delete(np.arange(44), [7, 20, 21, 30])
    noise = Noise(random.uniform(0.3, 1, (2, 40)), np.array([0.7, 0.4]))
    terms, shape = random.normal(size=(3, 2, 40)), random.uniform(0.5, 1, (2, 40))
    errors = random.normal(size=(2, 40)) * noise.sd + 3 * shape * (dates > 14) * (dates < 33)
    scan = Scan.of(errors, terms, noise, dates, ends=np.full(40, 40))
    run = scan.growing(shape) if grows else scan.steady(shape)

    covariance = terms.reshape(3, -1).T @ terms.reshape(3, -1)
    for rows, sd, persistence in zip((slice(40), slice(40, 80)), *noise, strict=True):
        covariance[rows, rows] += np.outer(sd, sd) * persistence ** np.abs(dates[:, None] - dates)
    inside = (np.arange(40) >= run.first) & (np.arange(40) < run.stop)
    fault = (shape * inside * (dates - dates[run.first] if grows else 1)).ravel()
    pull, weight = np.linalg.solve(covariance, fault) @ np.column_stack([errors.ravel(), fault])
    assert (run.size, run.evidence) == pytest.approx((pull / weight, pull**2 / weight / 2))
    assert grows or (run.first, run.stop) == (14, 29)


def test_work_shared_among_cores_comes_back_in_order(monkeypatch):
    monkeypatch.setattr(cores, "WORTH_FORKING", 0)
    assert cores.map_on_cores(lambda number: number**2, range(40)) == [number**2 for number in range(40)]
    with pytest.raises(ZeroDivisionError):
        cores.map_on_cores(lambda number: 1 / (number - 30), range(40))


def test_a_network_from_elsewhere_that_joins_later_is_not_held_against_a_small_one():
    late = [rows_of(logger, slice(200 * 24, None)) for logger in valley(6, 300, 7, roughness=0.1)]
    results = clean([*(record(one, has_place=False) for one in valley(3, 300)), *map(record, late)])
    assert max(result.verdicts.refused.mean() for result in results) < 0.01
