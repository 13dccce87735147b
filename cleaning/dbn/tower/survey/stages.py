"""The survey's stages in order. Each sees the readings as the ones before it left them."""

import numpy as np

from cleaning.dbn.interface import Codes, Floats, Known, Mask, Reason
from cleaning.dbn.spans import runs
from cleaning.dbn.tower.climate import fit_weather
from cleaning.dbn.tower.readings import Readings
from cleaning.dbn.tower.saturation import fit_reach, saturated
from cleaning.dbn.tower.screening import gross
from cleaning.dbn.tower.stuck_and_buried import find_stillness, fit_movement, start_stillness
from cleaning.dbn.tower.sunshine import noon_of
from cleaning.dbn.tower.survey.agreement import Labelled
from cleaning.dbn.tower.survey.clock import find_clock
from cleaning.dbn.tower.survey.copied import find_copies
from cleaning.dbn.tower.survey.describing import survey_mast
from cleaning.dbn.tower.survey.field_log import changes_in, is_another_place
from cleaning.dbn.tower.survey.indoors import find_indoors
from cleaning.dbn.tower.survey.moves import find_moves, unmoved
from cleaning.dbn.tower.survey.own_clock import find_own_clocks
from cleaning.dbn.tower.survey.own_record import find_own_faults
from cleaning.dbn.tower.survey.put_out import find_put_out
from cleaning.dbn.tower.survey.regime import Regime, Survey
from cleaning.dbn.tower.survey.slices import Days, any_in_slice, slices_of
from cleaning.dbn.tower.survey.unit import find_unit
from stations.clock import HOUR

LEAST_LABELLED = 6 * HOUR  # for a label to speak of a lasting fault


def survey(logged: Readings, obvious: Mask, known: Codes) -> tuple[Survey, Mask]:
    """The regimes; and the readings in none of them that training should leave out all the same.

    `logged` has sentinels and all, and `obvious` marks those that the checks refuse.
    """
    regimes, readings, doubted, resolution = _not_air(logged, obvious)
    twins = find_copies(readings, resolution)
    # Most faults keep time, so only a label that names the clock is evidence against it.
    of_clock = Labelled(known == Known.SOUND, known == Known.OF_CLOCK)
    by_row = of_clock._replace(
        faulty=_without_brief((known == Known.FAULTY) | (known == Known.OF_LEVEL), logged.step)
    )
    readings = repaired(readings, own_clocks := list(find_own_clocks(readings)), readings)
    readings = repaired(readings, clocks := find_clock(readings, of_clock), readings)
    regimes += own_clocks + clocks

    slices = slices_of(readings)
    noon = float(noon_of(fit_weather(slices)[0]))
    days = Days.of(slices.times, noon)
    labelled = Labelled(*(any_in_slice(mask, readings.step) for mask in by_row))
    changes = {sensor: changes_in(own, readings.times) for sensor, own in enumerate(known)}
    lasting = list(find_own_faults(readings, slices, days, noon, labelled, changes))
    relative: list[Regime] = []
    if len(readings.values) > 1:
        relative, unnamed = survey_mast(readings, days, noon, labelled, twins, changes)
        if moves := list(find_moves(readings, labelled.faulty, changes, relative)):
            relative, unnamed = survey_mast(unmoved(readings, moves), days, noon, labelled, twins, changes)
        regimes, doubted = regimes + moves, doubted | unnamed[:, days.of_rows(readings.times)]
    first, last = logged.times[[0, -1]].tolist()

    def is_a_place(one: Regime) -> bool:
        is_faulted = by_row.faulty[one.sensor, one.rows(logged.times)].any()
        return not is_faulted and is_another_place(one, changes[one.sensor], first, last)

    lasting = [one for one in lasting if not is_a_place(one)]
    lasting += [one for one in relative if one.reason != Reason.SUN or not is_a_place(one)]
    return Survey((*lasting, *regimes), last), doubted


def _without_brief(faulty: Mask, step: int) -> Mask:
    """A spike that was labelled with no kind must not decide which years are sound."""
    for own in faulty:
        for first, stop in runs(own):
            own[first:stop] = (stop - first) * step >= LEAST_LABELLED
    return faulty


def _not_air(logged: Readings, obvious: Mask) -> tuple[list[Regime], Readings, Mask, Floats]:
    """Regimes indoors and in °F; the readings that are left; those in doubt; and each sensor's resolution."""
    readings = logged.without(obvious)
    movement = fit_movement(readings)
    still = find_stillness(readings, movement, 1.0, start_stillness(len(obvious)), hindsight=True).faulty
    doubted = still | saturated(readings.values, fit_reach(readings.values))
    doubted |= gross(readings.without(doubted).values)
    indoors = find_indoors(readings, slices_of(readings.without(doubted)), movement.resolution)
    indoors += find_put_out(readings.without(still), indoors)
    logged = repaired(logged, indoors, logged.without(still))
    unit = find_unit(logged)
    doubted &= ~Survey(tuple(unit)).repairs(logged, noon=0.0).findings.faulty
    return (
        indoors + unit,
        repaired(logged, indoors + unit, readings.without(doubted)),
        doubted,
        movement.resolution,
    )


def repaired(source: Readings, regimes: list[Regime], rest: Readings) -> Readings:
    """`rest`, but within the regimes what can be recovered from `source`."""
    if not regimes:
        return rest
    repairs = Survey(tuple(regimes)).repairs(source, noon=0.0)
    return rest._replace(values=np.where(repairs.findings.faulty, repairs.air, rest.values))
