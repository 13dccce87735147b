"""Dates as they are written, and the order of their day, month and year."""

import re
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from statistics import median

from stations.formats.table import quoted
from stations.formats.types import UnreadableError
from stations.formats.vocabulary import words

ORDERS = ("dmy", "mdy", "ymd")
YEARS = range(1800, 2200)
LAST_SHORT_YEAR = 68  # as in POSIX, 69 is 1969
MOST_CONTRARY_SHARE = 0.1
ABOUT_A_YEAR = 300
MONTH_NAMES = (
    "jan|ene|gen",
    "feb|fev",
    "mar|maer|mrz|mrt|maa",
    "apr|avr|abr",
    "ma[yij]|mei|mag",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aou|ago",
    "se[pt]",
    "o[ck]t|ott|out",
    "nov",
    "de[czs]|dic",
)
MONTH = r"[^\W\d_]{3,10}\.?"
DAY_NUMBER = r"\d{1,2}(?:st|nd|rd|th)?"
YEAR = r"(?:\d{4}|\d\d\b)"
# This is matched by both Python and Polars, and so has no look-arounds.
DATE = "|".join(
    [
        *(rf"\d{{4}}{mark}\d\d?{mark}\d\d?" for mark in ("-", "/", r"\. ?", "_", " ")),
        *(rf"\b\d\d?{mark}\d\d?{mark}{YEAR}" for mark in ("-", "/", r"\. ?")),
        r"\d{4} ?[年년] ?\d\d? ?[月월] ?\d\d? ?[日일]",
        rf"\d{{4}}[-/ ]{MONTH}[-/ ]\d\d?",
        rf"\b{DAY_NUMBER}\.?[-/ ]?(?:de )?{MONTH}[-/, ]*(?:de )?{YEAR}",
        rf"{MONTH}[-/ ]{DAY_NUMBER}[-/, ]+{YEAR}",
        r"\b(?:19|20)\d\d[01]\d[0-3]\d",
    ]
)
IN_DIGITS = re.compile(
    r"\d\d?[-/.] ?\d"
)  # such a date's order is not settled by another that names its month
LETTER = re.compile(r"[^\W\d_]")


def parse_date(text: str, order: str) -> date | None:
    """`order` counts only where the spelling leaves it open."""
    parts = [part for part in words(text).split() if part.isdecimal() or month_number(part)]
    if len(parts) == 1:
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    if len(parts) != 3 or not parts[2].isdecimal():
        return None
    if not parts[0].isdecimal():
        order = "mdy"
    elif len(parts[0]) == 4:
        order = "ymd"
    elif not parts[1].isdecimal() and (order != "ymd" or len(parts[2]) == 4):
        order = "dmy"
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    try:
        found = date(full_year(year), month_number(month) or int(month), int(day))
    except ValueError:
        return None
    return found if found.year in YEARS and len(year) > 1 else None


def full_year(year: str) -> int:
    return int(year) + (0 if len(year) > 2 else 2000 if int(year) <= LAST_SHORT_YEAR else 1900)


def month_number(word: str) -> int:
    if word.isdecimal():
        return 0
    return next((number for number, names in enumerate(MONTH_NAMES, 1) if re.match(names, word)), 0)


def order_in(heading: str) -> str:
    """The order that a heading such as `Date (dd/mm/yyyy)` or `TT.MM.JJJJ` spells out."""
    day, month, year = "(dd?|tt|jj|gg)", "mm?", "(yy|yyyy|jjjj|aaaa)"
    for order, parts in zip(
        ORDERS, ((day, month, year), (month, day, year), (year, month, day)), strict=True
    ):
        if re.search(rf"\b{'[-/.]'.join(parts)}\b", heading, re.IGNORECASE):
            return order
    return ""


def read_dates(texts: Sequence[str], lines: Sequence[int], given: str, hint: str) -> list[date | None]:
    """Distinct dates in the file's order, each with its first line, all read in one order."""
    readings = {order: [parse_date(text, order) for text in texts] for order in ORDERS}
    valid = {order: sum(map(bool, dates)) for order, dates in readings.items()}
    possible = [order for order in ORDERS if valid[order] == max(valid.values())]
    if any(IN_DIGITS.match(text) for text in texts) or not any(map(LETTER.search, texts)):
        possible = [order for order in possible if not leaps_by_years(readings[order])] or possible
    elif "dmy" in possible:
        possible = ["dmy"]  # 05-Jan-24
    order = given or (hint if hint in possible else "")
    if not order:
        order = possible[0]
        for text, line, *dates in zip(texts, lines, *(readings[order] for order in possible), strict=True):
            if len(meanings := sorted({f"{day.day} {day:%B %Y}" for day in dates if day})) > 1:
                raise UnreadableError(
                    f"Line {line}: {quoted(text)} could be {' or '.join(meanings)}, and no date in the file"
                    f" settles it. Give --date-order {' or '.join(possible)}.",
                    "date_order",
                )
    refuse_contrary(texts, lines, readings, order, possible[0])
    return readings[order]


def leaps_by_years(dates: list[date | None]) -> bool:
    """True of 21.04.08, 21.04.09, 21.04.10 when they are read day first."""
    days = [day.toordinal() for day in dates if day]
    steps = [abs(later - earlier) for earlier, later in pairwise(days)]
    return bool(steps) and median(steps) > ABOUT_A_YEAR


def refuse_contrary(
    texts: Sequence[str], lines: Sequence[int], readings: dict[str, list[date | None]], order: str, best: str
) -> None:
    """A garbled date is skipped, but dates that need another order put all the rest in doubt."""
    rival = best if best != order else {"dmy": "mdy", "mdy": "dmy", "ymd": "ymd"}[order]
    pairs = list(zip(readings[order], readings[rival], strict=True))
    contrary = [index for index, (ours, theirs) in enumerate(pairs) if theirs and not ours]
    supporting = sum(1 for ours, theirs in pairs if ours and not theirs)
    if len(contrary) > MOST_CONTRARY_SHARE * supporting:
        advice = "The file mixes two orders" if supporting else f"Give --date-order {rival}"
        raise UnreadableError(
            f"Line {lines[contrary[0]]}: {quoted(texts[contrary[0]])}"
            f" is no date in the order {order}. {advice}.",
            "" if supporting else "date_order",
        )
