"""Which logger a file came from, by its preamble or by the name that the maker's program gave it."""

import re

from stations.formats.table import Table, quoted
from stations.formats.types import Origin

SERIAL_LABEL = (
    r"(?:(?:logger|device|instrument) )?(?:serial[ _]?(?:number|no\.?|nr\.?|#)?|s/n|sn)"
    r"|(?:logger|device)[ _]?id|seriennummer|num[ée]ro de s[ée]rie|n[úu]mero de serie"
)
SITE_LABEL = r"(?:station|site|plot|node|location|logger|device)(?:[ _]?(?:id|code|name))?"
# The number may be in a later cell, or alone on the next line.
SERIAL = re.compile(
    rf'(?:^|[,;\t])[#" ]*(?:{SERIAL_LABEL})(?:[ :=",;\t]+|:?\n)((?=[\w-]*\d)[\w-]{{4,40}})(?=[",;\t]| *$)',
    re.IGNORECASE | re.MULTILINE,
)
# Only a file in the maker's format is known by such a name.
NAMES = {
    "TOMST": re.compile(r"data_(?P<serial>\d{8})_[\d_]+\b.*"),
    "iButton": re.compile(r"(?P<serial>[0-9A-F]{14}[24]1)[_. ].*"),
    "Onset HOBO": re.compile(r"(?P<serial>\d{8}) \d{4}-\d\d-\d\d .*"),
    "AmeriFlux": re.compile(r"(?:AMF|FLX)_(?P<site>[A-Z]{2}-\w{3})_.*"),
    "NEON": re.compile(r"NEON\.D\d\d\.(?P<site>[A-Z]{4})\.DP.*"),
    # A logger that sends its files numbers them, so most tables that end in a digit cannot be told.
    "Campbell rows": re.compile(r"(?P<site>[^\W_]+)_(?P<table>[^\W_]*[A-Za-z]|Table[1-9])\.dat"),
}


def serial_in(text: str) -> str:
    """Empty if the text gives several, as it may for a logger and its probes."""
    serials = set(SERIAL.findall(text))
    return serials.pop() if len(serials) == 1 else ""


def stated_origin(table: Table) -> Origin:
    serial = table.origin.serial or serial_in("\n".join(table.preamble))
    origin = table.origin._replace(serial=serial or table.sole_value(SERIAL_LABEL))
    # A number that names the sensors of a long table is not that of the whole file.
    if origin.serial and any(set(table.sample(key)) == {origin.serial} for key in table.keys):
        return Origin()
    if any(origin) or table.keys:
        return origin
    return Origin(site=table.sole_value(SITE_LABEL))


def with_name(origin: Origin, file_format: str, name: str) -> Origin:
    """What the file itself says comes first."""
    pattern = NAMES.get(file_format)
    found = pattern.fullmatch(re.split(r"[/\\]", name)[-1]) if pattern else None
    named = Origin(**found.groupdict()) if found else Origin()
    return Origin(*(own or other for own, other in zip(origin, named, strict=True)))


def is_same_logger(one: Origin, other: Origin) -> bool:
    """A logger with a number is the same under another name."""
    return one == other or (bool(one.serial) and (one.serial, one.table) == (other.serial, other.table))


def described(origin: Origin) -> str:
    parts = zip(("logger", "table", "site"), origin, strict=True)
    return ", ".join(f"{label} {quoted(value)}" for label, value in parts if value)
