"""Each column's type and meaning, stated once for the files, their metadata and the API's schema."""

from collections.abc import Mapping
from typing import NamedTuple

import polars as pl

from cleaning.dbn.interface import Flag, Reason, State
from cleaning.pipeline.label_kinds import KINDS
from cleaning.pipeline.table import SCHEMA
from portal.exports.selection import Selection

CELSIUS = "celsius"
FRACTION = "dimensionless"
COUNT = "number"


class Code(NamedTuple):
    number: int  # as NetCDF holds it
    word: str
    meaning: str


class Column(NamedTuple):
    name: str
    meaning: str
    unit: str = ""  # from EML's dictionary
    codes: tuple[Code, ...] = ()
    may_be_empty: bool = False

    @property
    def legend(self) -> dict[int | str, str]:
        """What each value in a table means. Flags are written as numbers, the other codes as words."""
        return {code.number if self.codes == FLAGS else code.word: code.meaning for code in self.codes}


def codes(meanings: Mapping[Flag, str] | Mapping[State, str] | Mapping[Reason, str]) -> tuple[Code, ...]:
    return tuple(Code(int(code), code.name.lower(), meaning) for code, meaning in meanings.items())


FLAGS = codes(
    {
        Flag.GOOD: "Good: the reading is kept",
        Flag.NOT_EVALUATED: "Not evaluated: kept with no model, as simpler checks found no fault",
        Flag.SUSPECT: "Suspect: the reading is bad",
        Flag.FAIL: "Fail: the reading is very bad",
        Flag.MISSING: "Missing: there is no reading",
    }
)
STATES = codes(
    {
        State.VERY_GOOD: "Very good (flag 1)",
        State.GOOD: "Good, with less certainty (flag 1)",
        State.BAD: "Bad (flag 3)",
        State.VERY_BAD: "Very bad (flag 4)",
    }
)
REASONS = codes({reason: KINDS.get(reason.name.lower(), reason.name.title()) for reason in Reason if reason})
DECIDERS = (
    Code(1, "model", "The automated verdict"),
    Code(2, "expert", "An expert's label or review, which overrides the model"),
)

SENSOR = Column("sensor", "The sensor's code")
CORRECTION = Column(
    "correction", "What an expert did to the reading, such as offset +6; empty if nothing", may_be_empty=True
)
NATIVE = (
    Column("time", "UTC; for a mean, or where the logger gave both ends of an interval, the interval's end"),
    SENSOR,
    Column("raw", "As logged, error codes such as -6999 kept; empty in a gap", CELSIUS, may_be_empty=True),
    Column(
        "cleaned",
        "The reading with any correction, or estimate where it is bad or missing",
        CELSIUS,
        may_be_empty=True,
    ),
    Column("flag", "QARTOD quality flag of the reading, after any correction", codes=FLAGS),
    Column("state", "The sensor's grade; empty for flags 2 and 9", codes=STATES, may_be_empty=True),
    Column("fault_probability", "The model's probability of bad or very_bad", FRACTION, may_be_empty=True),
    Column("estimate", "The model's air temperature at this sensor", CELSIUS, may_be_empty=True),
    Column("estimate_sd", "Standard deviation of the estimate", CELSIUS, may_be_empty=True),
    Column(
        "reason", "The likeliest fault; empty unless the reading is bad", codes=REASONS, may_be_empty=True
    ),
    Column("decided_by", "Whose verdict the flag is", codes=DECIDERS),
    Column(
        "value",
        "Air temperature as chosen: raw, without bad readings, or gap-filled",
        CELSIUS,
        may_be_empty=True,
    ),
    CORRECTION,
)
NATIVE_SCHEMA = pl.Schema({column.name: SCHEMA.get(column.name, pl.Float64()) for column in NATIVE})

SUMMARY = (
    Column("time", "The start of the period, in UTC"),
    Column("period", "The hour, day or month in the station's time zone"),
    SENSOR,
    Column("mean", "Mean of the chosen values", CELSIUS, may_be_empty=True),
    Column("minimum", "Lowest of the chosen values", CELSIUS, may_be_empty=True),
    Column("maximum", "Highest of the chosen values", CELSIUS, may_be_empty=True),
    Column("steps", "The sensor's own time steps in the whole period", COUNT),
    Column("share_measured", "Share of the steps that gave a measured value", FRACTION),
    Column("share_estimated", "Share of the steps that gave an estimate", FRACTION),
    Column("share_missing", "Share of the steps that gave no value, or only climatology", FRACTION),
    Column(
        "share_corrected",
        "Share of the steps that gave a corrected value, which counts as measured",
        FRACTION,
    ),
    CORRECTION._replace(
        meaning="What an expert did to those values, with | between corrections; empty if nothing"
    ),
)
SUMMARY_SCHEMA = pl.Schema(
    {column.name: pl.Float64() for column in SUMMARY}
    | {"time": SCHEMA["time"], "period": pl.String(), "sensor": pl.String(), "steps": pl.Int32()}
    | {"correction": pl.String()}
)


LOCAL_TIME = Column("local_time", "The same moment as time, on the station's clock, with its offset from UTC")
STATION = Column("station", "The station's code")


def added_columns(selection: Selection) -> tuple[Column, ...]:
    return (LOCAL_TIME,) * selection.local_time + (STATION,) * selection.named


def columns_of(selection: Selection) -> tuple[Column, ...]:
    """In the long layout."""
    return (NATIVE if selection.is_native else SUMMARY) + added_columns(selection)


def empty_table(selection: Selection) -> pl.DataFrame:
    added = {column.name: pl.String() for column in added_columns(selection)}
    return pl.DataFrame(schema={**(NATIVE_SCHEMA if selection.is_native else SUMMARY_SCHEMA), **added})
