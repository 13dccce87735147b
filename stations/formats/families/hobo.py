"""Onset HOBO exports, from HOBOware and HOBOconnect, in any language."""

import re

from stations.formats.statistics import INSTANT
from stations.formats.table import Table
from stations.formats.types import Origin

SERIAL_NUMBERS = re.compile(r"LGR S/N:? *(\d*)")
TITLE = re.compile(r'"?(?:Plot Title|Plot-Titel|Titre de tracé|Título de trazado) ?: *([^",;\t]*)')


def recognise(table: Table) -> bool:
    serials = {found[1] for field in table.fields if (found := SERIAL_NUMBERS.search(field.name))}
    if not serials and not (table.has("#") and table.has(r"Date.Time.*")):
        return False
    title = next((found[1].strip() for line in table.preamble if (found := TITLE.match(line))), "")
    table.format, table.statistic = "Onset HOBO", INSTANT
    table.origin = Origin(serials.pop() if len(serials) == 1 else "", site=title)
    # Only the units survive translation, and every temperature has one.
    for field in table.fields:
        if not re.search("[°º*℃℉\ufffd]", field.name):
            field.wanted = False
    if all(field.wanted is False for field in table.fields):
        for field in table.fields:
            field.wanted = None
    return True
