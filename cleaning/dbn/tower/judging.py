"""The two scales together: from readings, a survey and a detector to verdicts."""

from typing import NamedTuple, Self

import numpy as np

from cleaning.dbn.confidence import LIKELY_UNWITNESSED
from cleaning.dbn.interface import SIGNATURES, Codes, Floats, Mask, Reason, Verdicts
from cleaning.dbn.tower.climate import Climate
from cleaning.dbn.tower.detection import Detector, Memory
from cleaning.dbn.tower.disagreement import SurveyContext
from cleaning.dbn.tower.estimates import LEAST_SD, Persistence, consult_neighbours, estimate
from cleaning.dbn.tower.grading import grade
from cleaning.dbn.tower.guard import guard_repairs
from cleaning.dbn.tower.impossible import is_impossible
from cleaning.dbn.tower.outlook import Outlook
from cleaning.dbn.tower.readings import ABSENT, Readings
from cleaning.dbn.tower.saturation import judge_saturated, saturated
from cleaning.dbn.tower.survey.regime import Repairs, Survey
from cleaning.dbn.tower.survey.unit import could_be_fahrenheit
from cleaning.dbn.tower.tables import Singles

WANDERING = (Reason.OFFSET, Reason.DRIFT, Reason.GAIN)


class Surveyed(NamedTuple):
    """Readings with the survey's regimes laid over them."""

    raw: Singles  # NaN where the checks refuse a reading
    obvious: Codes
    repairs: Repairs
    readings: Readings  # for the quick scale: repaired where that can be trusted, and NaN in other regimes
    context: SurveyContext
    moved: Singles | float = 0.0  # °C taken from `readings`, as if each sensor stood in its first place

    @classmethod
    def of(
        cls,
        logged: Readings,
        obvious: Codes,
        survey: Survey,
        reach: Floats,
        noon: Floats | float,
        outlook: Outlook | None = None,
    ) -> Self:
        raw = np.where(obvious, ABSENT, logged.values)
        # A reading in °F may lie outside the range of °C, and still hold the air.
        convertible = survey.covers(logged, Reason.UNIT) & could_be_fahrenheit(logged.values)
        obvious = np.where(convertible & (obvious > 0), np.uint8(Reason.UNIT), obvious)
        usable = np.where(saturated(raw, reach), ABSENT, raw)
        repairs = survey.repairs(logged._replace(values=np.where(convertible, logged.values, usable)), noon)
        reason = repairs.findings.reason
        trusted = np.where(reason == Reason.SUN, ABSENT, repairs.air)
        moved = survey.moved(logged)
        readings = logged._replace(values=np.where(repairs.findings.faulty, trusted, usable) - moved)
        if outlook:  # a reading whose repair is in doubt cannot be held against what is expected
            outlook = outlook._replace(
                mean=outlook.mean - moved, vouched=outlook.vouched & (reason != Reason.DISAGREE)
            )
        return cls(
            raw,
            obvious,
            repairs,
            readings,
            SurveyContext(logged.times <= survey.until, np.isin(reason, WANDERING), outlook),
            moved,
        )


def judge(
    surveyed: Surveyed, detector: Detector, persistence: Persistence, memory: Memory, hindsight: bool
) -> Verdicts:
    readings, repairs, outlook = surveyed.readings, surveyed.repairs, surveyed.context.outlook
    # A regime that is only a question is published as good, so it must not hide a spike or a frozen value.
    is_unsure = repairs.findings.faulty & (repairs.findings.probability < LIKELY_UNWITNESSED)
    if (shown := is_unsure & np.isnan(readings.values) & ~saturated(surveyed.raw, detector.reach)).any():
        readings = readings._replace(values=np.where(shown, surveyed.raw - surveyed.moved, readings.values))
    quick, sound = detector.detect(readings, surveyed.context, memory, hindsight, shown)
    if not np.isnan(repairs.air).all():
        expected, scale = _expected_without(sound, detector.climate, outlook)
        repairs, is_refuted = guard_repairs(repairs, surveyed.raw, expected + surveyed.moved, scale)
        # The quick scale saw the repaired values, so what it found in those is no fault of the readings.
        quick = quick.without(is_refuted)
        sound = sound.without(repairs.findings.faulty & np.isnan(repairs.air))
    mean, sd = estimate(sound, detector.climate, persistence, memory["estimates"], hindsight)
    if outlook:
        mean, sd = outlook.estimate(sound, mean, sd, memory["outlook"], hindsight)
    swapped = quick.faulty & ~np.isnan(sound.values)
    mean[swapped], sd[swapped] = sound.values[swapped], LEAST_SD
    mean += surveyed.moved
    _use_repairs(repairs, ~quick.faulty, mean, sd)
    lasting = repairs.findings
    # A fault that the quick scale can name, or pin on one of two sensors that disagree, is still that one's.
    gives_way = np.isin(lasting.reason, (Reason.DISAGREE, Reason.UNKNOWN))
    gives_way[is_unsure] |= np.isin(quick.reason[is_unsure], SIGNATURES)
    lasting = lasting._replace(reason=np.where(gives_way & quick.faulty, quick.reason, lasting.reason))
    findings = judge_saturated(surveyed.raw, detector.reach, mean, sd).otherwise(lasting).otherwise(quick)
    undecided = (findings.reason == Reason.DISAGREE) | repairs.kept & ~quick.faulty
    # What would be refused as a reading is not offered as an estimate. Within a regime the climate is no
    # guide, as it may have been learned from the fault.
    unusable = is_impossible(sound._replace(values=mean), detector.climate) & ~repairs.findings.faulty
    mean[unusable] = sd[unusable] = ABSENT
    _leave_as_they_are(surveyed.raw, undecided & ~np.isnan(surveyed.raw), mean, sd)
    return grade(surveyed.raw, surveyed.obvious, findings, mean, sd)


def _expected_without(sound: Readings, climate: Climate, outlook: Outlook | None) -> tuple[Singles, Singles]:
    """Mean and scale at each sensor: from the rest of its mast, or other stations, or else its climate."""
    mast = consult_neighbours(sound, climate)
    expected, scale = sound.baseline + mast.mean, mast.scale
    if not outlook:
        return expected, scale
    is_guided = mast.alone & ~np.isnan(outlook.mean)
    return np.where(is_guided, outlook.mean, expected), np.where(is_guided, outlook.scale, scale)


def _use_repairs(repairs: Repairs, believed: Mask, mean: Singles, sd: Singles) -> None:
    """The estimate is the repaired reading. The sun's share is a guess, so it is weighed with the rest."""
    cells = ~np.isnan(repairs.air) & believed
    air, doubt = repairs.air[cells], repairs.sd[cells]
    weight = np.where(repairs.findings.reason[cells] == Reason.SUN, 1 / (1 + (doubt / sd[cells]) ** 2), 1)
    mean[cells] += weight * (air - mean[cells])
    sd[cells] = np.sqrt(weight) * doubt


def _leave_as_they_are(raw: Singles, cells: Mask, mean: Singles, sd: Singles) -> None:
    """Each stands as its own estimate, in as much doubt as the repair that was not made."""
    sd[cells] = np.hypot((raw - mean)[cells], sd[cells])
    mean[cells] = raw[cells]
