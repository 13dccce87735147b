"""The stations' places, elevations and health, as plain SVG: no tile server, and no script to wait for."""

import math
from collections.abc import Collection
from statistics import fmean
from typing import NamedTuple

from django.utils.http import urlencode

from stations.models import Station

WIDTH, HEIGHT = 420, 360
MARGIN = 45
LEAST_DEGREES = 0.0005
SPACING = 20  # pixels: stations nearer than this share a marker
BANDS = 5  # of elevation; the stylesheet has a colour for each
LETTER_WIDTH, LINE_HEIGHT, LONGEST_NAME = 6, 12, 16
MOST_NAMED = 30
# The worst first.
HEALTH = {
    "fault": "open fault",
    "silent": "no recent reading",
    "reporting": "reporting",
    "away": "not in the field",
}


class Pin(NamedTuple):
    station: Station
    has_fault: bool
    x: int
    y: int
    is_silent: bool = False
    is_away: bool = False

    @property
    def health(self) -> str:
        if self.is_away:
            return "away"
        return "fault" if self.has_fault else "silent" if self.is_silent else "reporting"


class Marker(NamedTuple):
    """One station, or several that would overlap."""

    pins: list[Pin]
    x: int
    y: int
    band: int | None = None
    name: str = ""  # where there is room for it

    @property
    def radius(self) -> int:
        return 6 if len(self.pins) == 1 else 8

    @property
    def health(self) -> str:
        return self.pins[0].health

    @property
    def address(self) -> str:
        if len(self.pins) == 1:
            return self.pins[0].station.get_absolute_url()
        return "?" + urlencode({"only": ",".join(str(pin.station.pk) for pin in self.pins)})

    @property
    def title(self) -> str:
        if len(self.pins) > 1:
            return f"{len(self.pins)} stations, {sum(pin.has_fault for pin in self.pins)} with an open fault"
        station = self.pins[0].station
        height = "" if station.elevation is None else f", {station.elevation:,.0f} m"
        return f"{station.name}{height}: {HEALTH[self.health]}"


class Locations(NamedTuple):
    pins: list[Pin]
    meridians: list[tuple[int, str]]
    parallels: list[tuple[int, str]]
    is_named: bool
    markers: Collection[Marker] = ()
    bands: Collection[tuple[int, int, int]] = ()  # each one's colour, and its ends in metres
    unplaced: int = 0

    @property
    def has_away(self) -> bool:
        return any(pin.is_away for pin in self.pins)

    @property
    def is_crowded(self) -> bool:
        return len(self.markers) < len(self.pins)


def plot_locations(
    stations: list[tuple[Station, bool]], silent: Collection[Station] = (), away: Collection[Station] = ()
) -> Locations | None:
    """Each station comes with whether it has an open fault."""
    placed = [
        (station, has_fault, station.longitude, station.latitude)
        for station, has_fault in stations
        if station.longitude is not None and station.latitude is not None
    ]
    if not placed:
        return None
    easts, norths = [place[2] for place in placed], [place[3] for place in placed]
    east, north = (min(easts) + max(easts)) / 2, (min(norths) + max(norths)) / 2
    squeeze = max(math.cos(math.radians(north)), 0.1)  # so that a kilometre is as long either way
    y_scale = min(
        (WIDTH - 2 * MARGIN) / max((max(easts) - min(easts)) * squeeze, LEAST_DEGREES),
        (HEIGHT - 2 * MARGIN) / max(max(norths) - min(norths), LEAST_DEGREES),
    )
    across, down = Axis(east, y_scale * squeeze, WIDTH), Axis(north, -y_scale, HEIGHT)
    pins = [
        Pin(station, has_fault, across.place(x), down.place(y), station in silent, station in away)
        for station, has_fault, x, y in placed
    ]
    bands = _bands(_elevations(pins))
    markers = [marker._replace(band=_band(marker, bands)) for marker in _gathered(pins)]
    is_named = len(markers) <= MOST_NAMED
    ticks = across.ticks("EW", 180), down.ticks("NS", 90)
    return Locations(
        pins, *ticks, is_named, _named(markers) if is_named else markers, bands, len(stations) - len(pins)
    )


def _gathered(pins: list[Pin]) -> list[Marker]:
    """The worst come first, so that a marker stands at its worst station and shows its health."""
    markers: list[Marker] = []
    for pin in sorted(pins, key=lambda pin: list(HEALTH).index(pin.health)):
        near = next((one for one in markers if math.hypot(one.x - pin.x, one.y - pin.y) < SPACING), None)
        if near:
            near.pins.append(pin)
        else:
            markers.append(Marker([pin], pin.x, pin.y))
    return markers


def _elevations(pins: list[Pin]) -> list[float]:
    return [pin.station.elevation for pin in pins if pin.station.elevation is not None]


def _bands(elevations: list[float]) -> list[tuple[int, int, int]]:
    if not elevations:
        return []
    low, high = min(elevations), max(elevations)
    steps = (factor * 10**power for power in range(1, 309) for factor in (1, 2, 3, 5))
    step = next(step for step in steps if high // step - low // step < BANDS)
    floors = range(int(low // step) * step, int(high // step) * step + 1, step)
    spread = (BANDS - 1) / max(len(floors) - 1, 1)
    return [(round(number * spread), floor, floor + step) for number, floor in enumerate(floors)]


def _band(marker: Marker, bands: list[tuple[int, int, int]]) -> int | None:
    elevations = _elevations(marker.pins)
    return next((band for band, _, high in bands if elevations and fmean(elevations) < high), None)


def _named(markers: list[Marker]) -> list[Marker]:
    """A name stands above its marker, unless it would cover another marker or name."""
    taken = [(one.x, one.y, float(one.radius)) for one in markers]  # middles and half widths
    named = []
    for marker in markers:
        name = marker.pins[0].station.name
        name = name if len(name) <= LONGEST_NAME else name[: LONGEST_NAME - 1] + "…"
        x, y, half = marker.x, marker.y - LINE_HEIGHT - 4, len(name) * LETTER_WIDTH / 2
        covers = any(abs(x - a) < half + reach and abs(y - b) <= LINE_HEIGHT for a, b, reach in taken)
        if covers or len(marker.pins) > 1:
            named.append(marker)
        else:
            taken.append((x, y, half))
            named.append(marker._replace(name=name))
    return named


class Axis(NamedTuple):
    middle: float
    pixels_a_degree: float
    length: int

    def place(self, degrees: float) -> int:
        return round(self.length / 2 + (degrees - self.middle) * self.pixels_a_degree)

    def ticks(self, letters: str, limit: int) -> list[tuple[int, str]]:
        reach = (self.length - MARGIN) / 2 / abs(self.pixels_a_degree)
        unit = 10 ** math.floor(math.log10(reach / 2))
        step = next(unit * factor for factor in (1, 2, 5, 10) if unit * factor >= reach / 2)
        numbers = range(math.ceil((self.middle - reach) / step), math.floor((self.middle + reach) / step) + 1)
        degrees = [number * step for number in numbers if abs(number * step) <= limit]
        return [(self.place(value), f"{abs(value):.8g}°{letters[value < 0]}") for value in degrees]
