"""Who made a data set, and on what terms it may be used."""

import re
from typing import NamedTuple
from urllib.parse import quote

ORCID = re.compile(r"[\s,;(]*(?:(?:https?://)?orcid\.org/)?((?:[0-9]{4}-){3}[0-9]{3}[0-9X])\)?$")
LICENCES = {
    "CC BY 4.0": "https://creativecommons.org/licenses/by/4.0/",
    "CC BY-SA 4.0": "https://creativecommons.org/licenses/by-sa/4.0/",
    "CC BY-NC 4.0": "https://creativecommons.org/licenses/by-nc/4.0/",
    "CC0 1.0": "https://creativecommons.org/publicdomain/zero/1.0/",
}


class Author(NamedTuple):
    name: str  # a person's family name, or an organisation's whole one
    given: str = ""
    orcid: str = ""

    def __str__(self) -> str:
        return f"{self.name}, {self.given}" if self.given else self.name

    @property
    def is_person(self) -> bool:
        return bool(self.given or self.orcid)

    @property
    def orcid_address(self) -> str:
        return self.orcid and f"https://orcid.org/{self.orcid}"


class Credit(NamedTuple):
    """What a release has and the live data has not."""

    authors: tuple[Author, ...] = ()
    abstract: str = ""
    licence: str = ""
    doi: str = ""


def read_authors(text: str) -> tuple[Author, ...]:
    """One a line. Raises ValueError with a sentence."""
    return tuple(read_author(" ".join(line.split())) for line in text.splitlines() if line.strip())


def read_author(line: str) -> Author:
    """`Family, Given` or an organisation, which is put in quotes if it has a comma; then any ORCID."""
    orcid = found[1] if (found := ORCID.search(line)) else ""
    if orcid and not has_right_check_digit(orcid):
        raise ValueError(f"{orcid} is not an ORCID: a digit is wrong.")
    whole = line[: found.start()] if found else line
    is_quoted = whole.startswith(('"', "“")) and whole.endswith(('"', "”"))
    name, _, given = (whole[1:-1], "", "") if is_quoted else whole.partition(",")
    if not name.strip():
        raise ValueError(f"“{line}” has no name.")
    if not is_quoted and (";" in whole or whole.count(",") > 1):
        raise ValueError(f"“{line}” looks like several authors. Give one a line, or put the name in quotes.")
    return Author(name.strip(), given.strip(), orcid)


def has_right_check_digit(orcid: str) -> bool:
    """ISO 7064 MOD 11-2."""
    total = 0
    for digit in orcid.replace("-", "")[:-1]:
        total = (total + int(digit)) * 2
    return "0123456789X"[(12 - total % 11) % 11] == orcid[-1]


def doi_address(doi: str) -> str:
    return doi and f"https://doi.org/{quote(doi, safe='/:;()')}"
