"""What a file may be called in a list of sensors, and what its station is called without one."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import PurePath
from unicodedata import normalize

PACKED = re.compile(r"(?<=.)\.(gz|bz2|xz|zip)$", re.IGNORECASE)
# It starts with a letter, so that `plot 1.5` keeps its number.
EXTENSION = re.compile(r"(?<=[^/])\.[A-Za-z][A-Za-z0-9]{0,4}$")


def stem(name: str) -> str:
    return EXTENSION.sub("", PACKED.sub("", name))


def endings(path: PurePath) -> list[str]:
    """`c.csv`, `b/c.csv`, `a/b/c.csv`. macOS stores accents apart, and older disks not as UTF-8."""
    parts = [normalize("NFC", part.encode(errors="replace").decode()) for part in path.parts]
    return ["/".join(parts[first:]) for first in reversed(range(len(parts)))]


def spellings(path: PurePath) -> list[str]:
    """With and without its folders and extensions, the fullest first."""
    names = (name for end in reversed(endings(path)) for name in (end, PACKED.sub("", end), stem(end)))
    return list(dict.fromkeys(form for name in names for form in (name, name.replace("/", "\\"))))


def distinct_names(paths: Sequence[PurePath], *, bare: bool) -> list[str]:
    """Each file's shortest name that no other has. A `bare` one has no extension, if it can do without."""
    choices = [[*(map(stem, endings(path)) if bare else ()), *endings(path)] for path in paths]
    uses = Counter(name for names in choices for name in set(names))
    return [next((name for name in names if uses[name] == 1), names[-1]) for names in choices]


def unused(name: str, taken: set[str]) -> str:
    choices = (name, *(f"{name} ({number})" for number in range(2, len(taken) + 3)))
    return next(choice for choice in choices if choice not in taken)
