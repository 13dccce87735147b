"""Onset HOBO exports, from HOBOware and HOBOconnect, in any language."""

import re

from stations.formats.table import Table

SERIAL_NUMBERS = re.compile(r"\s*\(?LGR S/N.*")


def recognise(table: Table) -> bool:
    serials = any(SERIAL_NUMBERS.search(field.name) for field in table.fields)
    if not serials and not (table.has("#") and table.has(r"Date.Time.*")):
        return False
    table.format = "Onset HOBO"
    # Only the units survive translation, and every temperature has one.
    for field in table.fields:
        if not re.search("[°º*℃℉\ufffd]", field.name):
            field.wanted = False
    if all(field.wanted is False for field in table.fields):
        for field in table.fields:
            field.wanted = None
    return True
