"""Where the stations are, as a plain SVG plot: no tile server, and no script to wait for."""

import math
from typing import NamedTuple

from stations.models import Station

WIDTH, HEIGHT = 340, 260
MARGIN = 55
LEAST_DEGREES = 0.02
MOST_NAMED = 12


class Pin(NamedTuple):
    station: Station
    has_fault: bool
    x: int
    y: int


class Locations(NamedTuple):
    pins: list[Pin]
    meridians: list[tuple[int, str]]
    parallels: list[tuple[int, str]]
    is_named: bool


def plot_locations(stations: list[tuple[Station, bool]]) -> Locations | None:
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
    pins = [Pin(station, has_fault, across.place(x), down.place(y)) for station, has_fault, x, y in placed]
    return Locations(pins, across.ticks("EW", 180), down.ticks("NS", 90), len(pins) <= MOST_NAMED)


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
        return [(self.place(value), f"{abs(value):g}°{letters[value < 0]}") for value in degrees]
