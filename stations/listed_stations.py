"""Finding or creating the stations that a list of sensors names."""

import re
from collections.abc import Callable, Collection, Sequence
from itertools import count

from django.db import transaction
from django.utils.text import slugify

from stations.formats.coordinates import Coordinates, differ
from stations.formats.table import quoted
from stations.models import Station

Warn = Callable[[str], None]

LONGEST_CODE = 50
CODE = re.compile(rf"[-\w]{{1,{LONGEST_CODE}}}", re.ASCII)
# Letters that are no accented form of another, and that a slug would drop.
PLAIN_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "œ": "oe", "ł": "l", "đ": "d", "ð": "d", "þ": "th"})


@transaction.atomic
def stations_named(
    names: Sequence[str],
    listed: Sequence[str],
    warn: Warn,
    *,
    public: bool = True,
    hidden: Collection[Station] = (),
) -> dict[str, tuple[Station, bool]]:
    """The station for each of `names`, and whether it is new. No two of the `listed` names share one.

    `public` is for those that are new. A `hidden` station is never found, though its code is taken.
    """
    by_code = {station.code: station for station in Station.objects.order_by("pk") if station not in hidden}
    by_name = {station.name: station for station in reversed(by_code.values())}
    claimed, found = set(listed), {}
    for name in names:
        coded = by_code.get(name)
        is_another = coded and coded.name != name and coded.name in claimed
        if station := by_name.get(name) if is_another or not coded else coded:
            found[name] = station, False
    for name in (name for name in names if name not in found):
        wanted = name if CODE.fullmatch(name) else slug_of(name)
        code = free_code(wanted, {*by_code, *(one.code for one in hidden), *(claimed - {name})})
        if code != wanted:
            warn(
                f"{quoted(name)} is a new station, with the code {code}, since {wanted} is another's."
                f" If they are one station, withdraw its upload and list it as {wanted}."
            )
        by_code[code] = Station.objects.create(code=code, name=name, public=public)
        found[name] = by_code[code], True
    return found


def slug_of(name: str) -> str:
    """Marks become hyphens, so that `plot 1.2` stays apart from `plot 12`."""
    plain = re.sub(r"[^\w\s]", " ", name.casefold().translate(PLAIN_LETTERS))
    return slugify(plain)[:LONGEST_CODE] or "station"


def free_code(wanted: str, taken: set[str]) -> str:
    numbered = (f"{wanted[: LONGEST_CODE - len(str(number)) - 1]}-{number}" for number in count(2))
    return wanted if wanted not in taken else next(code for code in numbered if code not in taken)


def fill_coordinates(station: Station, listed: Coordinates, warn: Warn) -> None:
    """Only blanks are filled: an administrator may have corrected the rest."""
    given = {key: value for key, value in listed._asdict().items() if value is not None}
    known = {key: value for key in given if (value := getattr(station, key)) is not None}
    for key, value in known.items():
        if differ(key, value, given[key]):
            warn(
                f"{quoted(station.name)} is listed with the {key} {given[key]}, but keeps its {value}."
                " To change it, use the station's Settings page."
            )
    if blanks := given.keys() - known.keys():
        for key in blanks:
            setattr(station, key, given[key])
        station.save(update_fields=blanks)
