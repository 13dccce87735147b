"""Numbers as people and loggers write them."""

import re

import polars as pl

MINUS_SIGNS = "−–‒"
UNIT_SUFFIX = r"\s*(?:[°º]\s?[CF]?|[℃℉%]|(?:deg ?)?[CFK])"
NUMBER = re.compile(rf"'?[-+{MINUS_SIGNS}]? ?(?:\d[\d.,'\s]*|[.,]\d+)(?:[eE][-+]?\d+)?(?:{UNIT_SUFFIX})?")
ACCOUNTS_NEGATIVE = re.compile(r"\([\d.,]+\)|[\d.,]+-")
FULL_WIDTH = dict(zip("０１２３４５６７８９．－", "0123456789.-", strict=True))
NO_VALUE = (
    r"(?i)^(?:[-+]?(?:nan|inf(?:inity)?)|#?n/?a|n\.a\.|null|none|nil|missing|no ?data|m{1,2}|[-–—.*/?_ ]*)$"
)
# Loggers mark a failed reading with a number that no air reaches in any unit, or with minus 99.
SENTINEL_SIZE = 500
SMALL_SENTINELS = [-99.0, -99.9, -99.99, -99.999]
USUAL_SENTINELS = [
    sign * size for sign in (-1, 1) for size in (999.0, 999.9, 6999.0, 7999.0, 9999.0, 99999.0)
]
GROUPED_SENTINEL = r"^-?[679]9?[.,]999$"


def is_number(cell: str) -> bool:
    return (
        len(cell) < 40
        and bool(NUMBER.fullmatch(cell) or ACCOUNTS_NEGATIVE.fullmatch(cell))
        and not re.search(r"\d\s+\d{1,2}\b", cell)
    )


def is_sentinel(values: pl.Series) -> pl.Series:
    return (values.abs() >= SENTINEL_SIZE) | values.is_in(SMALL_SENTINELS)


def parse_numbers(cells: pl.Series) -> pl.Series:
    """Null where a cell holds no finite number."""
    values = cells.cast(pl.Float64, strict=False)
    if cells.filter(values.is_null()).str.contains(r"\d").any():
        distinct = cells.unique()
        values = cells.replace_strict(distinct, respelled(distinct).cast(pl.Float64, strict=False))
    return values.to_frame().select(pl.when(pl.first().is_finite()).then(pl.first())).to_series()


def respelled(cells: pl.Series) -> pl.Series:
    text = cells.str.replace(f"^'|{UNIT_SUFFIX}$", "").str.replace_many(FULL_WIDTH)
    text = text.str.replace(rf"^[-{MINUS_SIGNS}] ?(.*)$|^\(([\d.,]+)\)$|^([\d.,]+)-$", "-$1$2$3")
    text = text.str.replace(r"^(-?\d{1,3})['\s](\d{3})\b", "$1$2")
    commas, points = (text.str.contains(mark, literal=True) for mark in ",.")
    grouping = "." if commas.sum() > points.sum() else ","
    # With both marks the first one groups thousands, as does the rarer mark in -9,999.
    text = text.str.replace(r"^(-?\d{1,3})(?:,(\d{3}\.)|\.(\d{3},))", "$1$2$3")
    grouped = text.str.contains(GROUPED_SENTINEL)
    text = text.str.replace(grouping, "", literal=True).zip_with(grouped, text)
    return text.str.replace(",", ".", literal=True)
