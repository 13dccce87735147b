"""What the benchmarks of the running site share."""

import sys
import time
from statistics import median

from cleaning.simulation import HEIGHTS, NETWORK, simulate

DAYS = 7 * 365 + 2
NAMES = [f"t{height}m" for height in HEIGHTS]
STEP = 900


def seven_years(number, end):
    """A simulated station's series, different for each number."""
    return simulate(NETWORK[number % len(NETWORK)], end, DAYS, seed=number).series


def seconds(action):
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


def usual_seconds(action, repeats=9):
    return median(seconds(action) for _ in range(repeats))


class Report:
    def __init__(self):
        self.missed = False

    def figure(self, name, value, unit, at_most=None):
        verdict = (
            "" if at_most is None else f"  (target {at_most:g}: {'met' if value <= at_most else 'MISSED'})"
        )
        self.missed |= at_most is not None and bool(value > at_most)
        print(f"{name:58}{value:10.2f} {unit}{verdict}", flush=True)

    def close(self):
        sys.exit(self.missed)
