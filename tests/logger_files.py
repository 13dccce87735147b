"""Small invented files of a network's loggers."""

import io
import zipfile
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


def local(minutes, form="%Y-%m-%d %H:%M:%S"):
    return f"{START + timedelta(minutes=minutes):{form}}"


def toa5(minutes, serial="1001", table="Hourly", site="Mast", warmer=0, heading=True, column="AirT_Avg"):
    step = minutes.step
    lines = [
        f'"TOA5","{site}","CR1000","{serial}","CR1000.Std.32","CPU:air.CR1","7","{table}"',
        f'"TIMESTAMP","RECORD","{column}"',
        '"TS","RN","Deg C"',
        '"","","Avg"',
    ]
    rows = [f'"{local(minute)}",{minute // step},{air(minute) + warmer:.2f}' for minute in minutes]
    return "".join(f"{line}\r\n" for line in (lines if heading else []) + rows).encode()


def ibutton_serial(number):
    return f"3A0000002C4F{number:02}21"


def ibutton(number, minutes):
    """Each number is another logger, a degree warmer than the one before."""
    lines = [
        "1-Wire/iButton Part Number: DS1921G-F5",
        f"1-Wire/iButton Registration Number: {ibutton_serial(number)}",
        "",
        "Date/Time,Unit,Value",
        *(f"{local(minute)},C,{air(minute) + number:.1f}" for minute in minutes),
    ]
    return "".join(f"{line}\n" for line in lines).encode()


def tomst(number, minutes):
    """Its name, which alone gives the serial number, and its bytes."""
    rows = (
        f"{row};{local(minute, '%Y.%m.%d %H:%M')};4;5.5;6.5;{air(minute) + number:.2f};1200;202;0\n"
        for row, minute in enumerate(minutes)
    )
    return f"data_942000{number:02}_{local(minutes[-1], '%Y_%m_%d')}_0.csv", "".join(rows).encode()


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, data in files:
            archive.writestr(name, data)
    return packed.getvalue()
