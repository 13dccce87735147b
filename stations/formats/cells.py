"""Text in CSV cells, which a spreadsheet must not run as a formula."""

import re

# Apostrophes before the sign are matched too, so that a name that has one of its own comes back whole.
FORMULA = re.compile(r"'*[=+\-@\t\r]")


def spreadsheet_safe(text: str) -> str:
    return f"'{text}" if FORMULA.match(text) else text


def as_typed(text: str) -> str:
    """The inverse of `spreadsheet_safe`."""
    return text[1:] if text.startswith("'") and FORMULA.match(text) else text
