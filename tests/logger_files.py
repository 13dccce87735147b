"""Small invented files of a network's loggers."""

from datetime import UTC, datetime, timedelta

import numpy as np

START = datetime(2024, 5, 1, tzinfo=UTC)


def at(minutes):
    return f"{START + timedelta(minutes=minutes):%Y-%m-%dT%H:%M:%SZ}"


def air(minutes):
    return round(10 + 5 * np.sin(minutes / 229), 2)


def hours(first, stop, step=1):
    return range(60 * first, 60 * stop, 60 * step)


def write_table(path, columns, warmer=0):
    """`columns` gives the minutes at which each one has a reading."""
    own = [set(minutes) for minutes in columns.values()]
    rows = (
        [at(minute), *(f"{air(minute) + warmer:.2f}" if minute in minutes else "" for minutes in own)]
        for minute in sorted(set().union(*own))
    )
    return write_lines(path, *map(",".join, [["time", *columns], *rows]))


def write_lines(path, *lines):
    path.parent.mkdir(exist_ok=True)
    path.write_text("".join(f"{line}\n" for line in lines))
    return path
