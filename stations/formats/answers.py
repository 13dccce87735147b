"""Checking the user's answers, before any file is read with them."""

import re
from dataclasses import replace

from stations.formats.dates import ORDERS
from stations.formats.table import quoted
from stations.formats.types import ReadOptions, UnreadableError
from stations.formats.vocabulary import stated_unit
from stations.formats.zones import given_zone

NUMBER = re.compile(r"(\d+\.?\d*|\.\d+)([eE]-?\d+)?")
LEAST_SCALE = 1e-6


def checked(options: ReadOptions) -> ReadOptions:
    """The same answers, each in its one spelling."""
    given_zone(options)
    unit, order, array = (
        stated_unit([options.unit.strip()]),
        options.date_order.strip().lower(),
        options.array.strip(),
    )
    if options.unit and not unit:
        raise UnreadableError(f"--unit {quoted(options.unit)} is not C, F or K.", "unit")
    if order and order not in ORDERS:
        raise UnreadableError(f"--date-order {quoted(order)} is not dmy, mdy or ymd.", "date_order")
    if array and not array.isdecimal():
        raise UnreadableError(f"--array {quoted(array)} is not an array's number, such as 101.", "array")
    scale = options.scale.strip().replace(",", ".")
    if scale and not (NUMBER.fullmatch(scale) and LEAST_SCALE <= float(scale) <= 1 / LEAST_SCALE):
        raise UnreadableError(
            f"--scale {quoted(options.scale)} is not a positive number, such as 0.1 for tenths.", "scale"
        )
    return replace(
        options,
        columns=tuple(name.strip() for name in options.columns),
        unit=unit,
        date_order=order,
        array=array,
        scale=scale,
    )
