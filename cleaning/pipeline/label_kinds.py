"""A label's kind is free text, since other sources have their own words. These are the model's."""

from cleaning.dbn.interface import Reason

KINDS = {
    "sun": "Lost sun shield",
    "snow": "Buried in snow",
    "flat": "Stuck",
    "noise": "Noise",
    "spike": "Spike",
    "offset": "Offset",
    "drift": "Drift",
    "swap": "Swapped cables",
    "gain": "Wrong gain",
    "unit": "Logged in °F",
    "clock": "Wrong clock",
    "copy": "Copy of another channel",
    "indoors": "Indoors or carried",
    "pinned": "At the end of its range",
    "disagree": "Sensors disagree",
    "sentinel": "Logger error code",
    "range": "Out of range",
    "unknown": "Other fault",
}
SYNONYMS = {"shield": "sun", "stuck": "flat", "buried": "snow", "fallen": "sun", "": "unknown"}
DISAGREE = "disagree"
TRIVIAL = ("sentinel", "range")
# Readings that arrived in a period after it was reviewed carry an unscored label of this kind.
LATE = "late"

FAULTY_GRADES = ("very_bad", "bad")
UNSCORED = "unscored"
GRADES = (*FAULTY_GRADES, "good", "very_good", UNSCORED)


def usual_name(kind: str) -> str:
    return SYNONYMS.get(kind.lower(), kind.lower())


def reason_for(kind: str) -> Reason:
    return Reason[usual_name(kind).upper()] if usual_name(kind) in KINDS else Reason.UNKNOWN


def grade_for(written: str, kind: str, default: str = "") -> str:
    """The grade of a label in a file, which may not be among GRADES. One with none is a fault."""
    usual = "very_bad" if usual_name(kind) in TRIVIAL else "bad"
    return written.lower().replace(" ", "_") or default or usual
