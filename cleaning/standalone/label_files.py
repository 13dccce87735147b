"""The rows of a file of labels, as the pipeline takes them."""

from collections.abc import Sequence

from cleaning.dbn.interface import Codes, Flag, Known, Series, Verdicts
from cleaning.pipeline.label_kinds import GRADES, grade_for
from cleaning.pipeline.label_masks import Judgements, LabelSpan, known_codes
from cleaning.pipeline.sensors import AnySensor, FileSensor
from cleaning.standalone.outcome import counted
from stations.formats import UnreadableError
from stations.formats.labels import LabelRow


def judgements_from(rows: Sequence[LabelRow], sensors: Sequence[str]) -> Judgements:
    """Sensors are known by their position. A file does not say what else was looked at, so has no reviews."""
    columns = {name: column for column, name in enumerate(sensors)}
    labels = []
    for row in rows:
        if (grade := grade_for(row.grade, row.kind)) not in GRADES:
            raise UnreadableError(f"Line {row.line}: “{row.grade}” is not a grade: {', '.join(GRADES)}.")
        # Of a swap's two sensors, either may be among the columns that were not read.
        if named := [columns[name] for name in (row.sensor, row.other_sensor) if name in columns]:
            partner = named[1] if len(named) > 1 else None
            labels.append(LabelSpan(named[0], partner, row.start, row.end, grade, row.kind))
    return Judgements(labels, [])


def overruled(series: Series, sensors: Sequence[AnySensor], labels: Judgements, verdicts: Verdicts) -> int:
    """How many readings that are labelled bad the model let pass.

    Labels now override the model, so this and its warning remain only for programs written for release 0.2.
    """
    if not labels.labels:
        return 0
    is_faulty = known_codes(series, sensors, labels) == Known.FAULTY
    return int((is_faulty & (verdicts.flag == Flag.GOOD)).sum())


def overruled_warnings(readings: int) -> list[str]:
    warning = (
        f"The table calls {counted(readings, 'reading')} good that the labels call bad:"
        " labels guide the model here, and do not overwrite its verdicts."
    )
    return [warning] if readings else []


def known_from_rows(series: Series, sensors: Sequence[str], labels: Sequence[LabelRow]) -> Codes:
    columns = [FileSensor(column) for column in range(len(sensors))]
    return known_codes(series, columns, judgements_from(labels, sensors))
