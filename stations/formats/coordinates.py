"""Where a station stands and how high a sensor hangs, as people write them."""

import re
from typing import NamedTuple

from stations.formats.numbers import MINUS_SIGNS, NO_VALUE
from stations.formats.table import quoted
from stations.formats.types import UnreadableError
from stations.formats.vocabulary import words

FOOT = 0.3048
METRES = {"m": 1.0, "cm": 0.01, "ft": FOOT, "feet": FOOT}
DECIMALS = 7  # a centimetre of latitude
NUMBER = r"\d+(?:[.,]\d*)?(?:[eE][-+]?\d+)?|[.,]\d+"
SIGN = rf"'?(?:\+|(?P<minus>[-{MINUS_SIGNS}]))? ?"
ANGLE = re.compile(
    rf"(?P<before>[NSEW])? ?{SIGN}(?P<degrees>{NUMBER}) ?"
    rf"(?:[°º] ?(?:(?P<minutes>{NUMBER}) ?['′’] ?(?:(?P<seconds>{NUMBER}) ?(?:[\"″”]|'')?)?)?)?"
    r" ?(?P<after>[NSEW])?"
)
SOUTH_OR_WEST = re.compile(r"[(\[] ?(?:[°º]|deg(?:rees)?)? ?(s|w|south|west) ?[)\]]", re.IGNORECASE)
LENGTH = re.compile(rf"{SIGN}(?P<size>\d{{1,2}}[ '’]\d{{3}}(?:[.,]\d+)?|{NUMBER}) ?(?P<unit>c?m|ft|feet)?")
# 1,250 m is a mountain to some readers and a beach to others.
GROUPED = re.compile(r"[1-8],\d{3}")
GROUPED_WITH_DECIMALS = re.compile(r"^([1-8])(?:,(\d{3}\.)|\.(\d{3},))")


class Coordinates(NamedTuple):
    latitude: float | None = None
    longitude: float | None = None
    elevation: float | None = None  # metres


class Measure(NamedTuple):
    low: float
    high: float
    unit: str
    tolerance: float  # two values this close are one, rounded differently
    hemispheres: str = ""  # the positive, then the negative


MEASURES = {
    "latitude": Measure(-90, 90, "decimal degrees", 1e-4, "NS"),
    "longitude": Measure(-180, 180, "decimal degrees", 1e-4, "EW"),
    "elevation": Measure(-500, 9000, "metres", 0.5),
    "height": Measure(-10, 1000, "metres", 0.005),
}


def measure_in(cell: str, key: str, heading: str, line: int) -> float | None:
    """None for a blank."""
    if re.match(NO_VALUE, cell):
        return None
    measure = MEASURES[key]
    if key == "elevation" and GROUPED.fullmatch(cell):
        raise UnreadableError(
            f"Line {line}: the comma in the elevation {quoted(cell)} could mark thousands or decimals."
            " Write it in whole metres, with no comma."
        )
    value = (
        degrees_in(cell, measure.hemispheres, heading) if measure.hemispheres else metres_in(cell, heading)
    )
    if value is None or not measure.low <= value <= measure.high:
        raise UnreadableError(
            f"Line {line}: {quoted(cell)} is not a possible {key}."
            f" Give {measure.unit} from {measure.low} to {measure.high}, or leave it blank."
        )
    return round(value, DECIMALS)


def degrees_in(cell: str, hemispheres: str, heading: str = "") -> float | None:
    if not (found := ANGLE.fullmatch(cell)):
        return None
    side = (found["before"] or "") + (found["after"] or "") or side_in(heading)
    degrees, minutes, seconds = (number_in(found[part] or "0") for part in ("degrees", "minutes", "seconds"))
    if max(minutes, seconds) >= 60 or side not in ("", *hemispheres):
        return None
    size = degrees + minutes / 60 + seconds / 3600
    return -size if found["minus"] or side == hemispheres[1] else size


def side_in(heading: str) -> str:
    found = SOUTH_OR_WEST.search(heading)
    return found[1][0].upper() if found else ""


def metres_in(cell: str, heading: str) -> float | None:
    if not (found := LENGTH.fullmatch(GROUPED_WITH_DECIMALS.sub(r"\1\2\3", cell))):
        return None
    unit = found["unit"] or next((word for word in words(heading).split() if word in METRES), "m")
    return number_in(found["size"]) * METRES[unit] * (-1 if found["minus"] else 1)


def number_in(text: str) -> float:
    return float(re.sub("[ '’]", "", text).replace(",", "."))


def differ(key: str, one: float, other: float) -> bool:
    return abs(one - other) > MEASURES[key].tolerance


def agreed(station: str, by_line: dict[int, Coordinates]) -> Coordinates:
    """One line may give what the station's others leave blank, but none may contradict another."""
    firsts: dict[str, tuple[int, float]] = {}
    for line, coordinates in by_line.items():
        for key, value in coordinates._asdict().items():
            if value is None:
                continue
            first_line, first = firsts.setdefault(key, (line, value))
            if differ(key, value, first):
                raise UnreadableError(
                    f"Line {line} gives station {quoted(station)} the {key} {value}, but line {first_line}"
                    f" gives {first}. A station stands in one place: correct one, or name two stations."
                )
    for given, lacking in (("latitude", "longitude"), ("longitude", "latitude")):
        if given in firsts and lacking not in firsts:
            raise UnreadableError(
                f"Line {firsts[given][0]} gives station {quoted(station)} a {given} but no {lacking}."
                " Give both, or neither."
            )
    return Coordinates(**{key: value for key, (_, value) in firsts.items()})
