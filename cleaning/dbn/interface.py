"""What every model takes and gives. Arrays are (time, sensor) unless they say otherwise."""

from collections.abc import Sequence
from enum import IntEnum
from typing import TYPE_CHECKING, ClassVar, NamedTuple, Protocol, Self, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from stations.limits import HIGHEST, LOWEST

if TYPE_CHECKING:
    from cleaning.dbn.tower.outlook import Neighbours
    from cleaning.dbn.tower.survey.regime import Regime

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Codes = NDArray[np.uint8]
Arrays = dict[str, np.ndarray]

MINIMUM_HISTORY_DAYS = 30
MAD_TO_SD = 1.4826  # of a normal distribution


class Flag(IntEnum):
    """QARTOD's flags."""

    GOOD = 1
    NOT_EVALUATED = 2
    SUSPECT = 3
    FAIL = 4
    MISSING = 9


class State(IntEnum):
    """The paper's four grades. Stored as numbers: never renumber."""

    NONE = 0
    VERY_GOOD = 1
    GOOD = 2
    BAD = 3
    VERY_BAD = 4


class Reason(IntEnum):
    """Kinds of fault. Stored as numbers: add at the end, never renumber."""

    NONE = 0
    SENTINEL = 1
    RANGE = 2
    SPIKE = 3
    FLAT = 4
    SNOW = 5
    NOISE = 6
    OFFSET = 7
    DRIFT = 8
    SUN = 9
    SWAP = 10
    UNKNOWN = 11
    CLOCK = 12
    INDOORS = 13
    UNIT = 14
    GAIN = 15
    COPY = 16
    DISAGREE = 17  # two sensors do, and nothing says which is wrong
    PINNED = 18  # at the end of what the sensor can measure


OBVIOUS = (Reason.SENTINEL, Reason.RANGE)  # such a reading is no temperature at all
# An instrument's signatures, which weather does not mimic.
SIGNATURES = (*OBVIOUS, Reason.SPIKE, Reason.FLAT, Reason.PINNED, Reason.SWAP)


class Known(IntEnum):
    """What an expert has said of a reading."""

    UNREVIEWED = 0
    SOUND = 1
    FAULTY = 2
    # Only a Surveying model is told of these sorts of fault. Each is no evidence of the others.
    PASSING = 3  # such as a spike or a burial, which says nothing of the days around it
    OF_LEVEL = 4
    OF_CLOCK = 5
    # And of the first reading after an entry in the field log, which it does not learn from either.
    REPLACED = 6  # or calibrated
    MOVED = 7


class Series(NamedTuple):
    """A station's raw readings in °C on a regular grid, sentinels kept and NaN in gaps."""

    start: int  # seconds since 1970, UTC
    step: int  # seconds
    values: Floats

    @property
    def times(self) -> NDArray[np.int64]:
        return self.start + self.step * np.arange(len(self.values), dtype=np.int64)

    def rows(self, first: int, stop: int | None = None) -> "Series":
        return Series(self.start + first * self.step, self.step, self.values[first:stop])


class Limits(NamedTuple):
    """What one sensor can report. The loggers' usual error codes need not be among its `sentinels`."""

    low: float = LOWEST
    high: float = HIGHEST
    sentinels: tuple[float, ...] = ()


class Verdicts(NamedTuple):
    """A model's answer for each cell of a series. `reason` is NONE unless a fault is suspected."""

    flag: Codes
    state: Codes
    reason: Codes
    fault_probability: NDArray[np.float32]
    estimate: NDArray[np.float32]
    estimate_sd: NDArray[np.float32]

    @property
    def refused(self) -> Mask:
        # Compared with an enum, the bytes would first be widened to 64 bits.
        return (self.flag == Flag.SUSPECT.value) | (self.flag == Flag.FAIL.value)

    @property
    def questioned(self) -> Mask:
        """Published as good, though a fault is suspected: see pipeline/deciding.py."""
        return (self.flag == Flag.GOOD.value) & (self.reason != Reason.NONE.value)

    @property
    def suspected(self) -> Mask:
        return self.refused | self.questioned

    def keeps(self, raw: Floats) -> Mask:
        """Where a reading stands as its own estimate, since nothing says what it should have been."""
        with np.errstate(over="ignore"):  # an error code may be too large for single precision
            return self.estimate == raw.astype(np.float32)

    def rows(self, first: int, stop: int | None = None) -> "Verdicts":
        return Verdicts(**{name: array[first:stop] for name, array in self._asdict().items()})


class Model(Protocol):
    """A trained, immutable model of one station. Columns keep the order they had in training.

    A sensor with too little history (see history.py) gets the sentinel and range checks
    and is otherwise not evaluated. `saved` is the state that `filter` returned for the series that
    ended just before this one; None starts afresh. It is never changed in place.
    """

    name: ClassVar[str]

    @classmethod
    def train(cls, series: Series, limits: Sequence[Limits], known: Codes | None = None) -> Self:
        """Learn from dirty data. `known` holds a Known for each cell."""

    def filter(
        self, series: Series, limits: Sequence[Limits], saved: Arrays | None = None
    ) -> tuple[Verdicts, Arrays]:
        """Live verdicts, which use no later reading. Pieces give exactly what the whole gives."""

    def smooth(self, series: Series, limits: Sequence[Limits], saved: Arrays | None = None) -> Verdicts:
        """Revised verdicts, which use all of the series."""

    def baseline(self, times: NDArray[np.int64]) -> Floats:
        """The usual temperature at these times; NaN for a sensor with too little history."""

    def to_arrays(self) -> Arrays:
        """Plain numeric arrays, for storing without pickle."""

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self: ...


class Resurvey(NamedTuple):
    arrays: Arrays  # to lay over the model's own
    changed_from: int  # the first second whose verdict may differ
    contradicts_training: bool  # the model learned from days that are now found faulty, or the reverse


@runtime_checkable
class Surveying(Protocol):
    """A model that also holds the lasting faults of the record, which `smooth` applies.

    `filter` applies only those still open at the survey's end, and only after it, as when readings arrive.
    """

    def surveying(self, series: Series, limits: Sequence[Limits], known: Codes | None = None) -> Self:
        """The same model with a new survey, of a record that has grown or been labelled since."""

    def resurvey(
        self, series: Series, limits: Sequence[Limits], known: Codes, trained_until: int
    ) -> Resurvey:
        """As `surveying`, but leaving alone what has hardly changed, so that little is cleaned again."""

    def state_after(self, series: Series, limits: Sequence[Limits], saved: Arrays | None = None) -> Arrays:
        """The state from which `smooth` goes on."""

    @property
    def regimes(self) -> list["Regime"]:
        """The lasting faults that the station found by itself."""

    def beside(self, neighbours: "Neighbours") -> Self:
        """The same model, judging with other stations' evidence too."""
