"""The kinds of event in a field log, as people write them."""

from stations.formats.table import quoted
from stations.formats.vocabulary import words

PUT_OUT = "put_out"
SPELLINGS = {
    PUT_OUT: ("put out", "deployed", "deploy", "deployment", "redeployed", "installed", "install"),
    "taken_in": ("taken in", "take in", "retrieved", "retrieve", "retrieval", "brought in"),
    "visited": ("visited", "visit", "site visit", "inspected", "inspection", "maintenance"),
    "replaced": ("replaced", "replace", "replacement"),
    "moved": ("moved", "move", "relocated"),
    "calibrated": ("calibrated", "calibrate", "calibration", "recalibrated"),
    "retired": ("retired", "retire", "decommissioned"),
}
KIND_OF = {text.replace(" ", ""): kind for kind, texts in SPELLINGS.items() for text in texts}
NAMES = ", ".join(texts[0] for texts in SPELLINGS.values())


def kind_in(text: str) -> str:
    """Words such as "collected" or "removed" are not guessed at: they may be of the data, or of the snow."""
    if kind := KIND_OF.get(words(text).replace(" ", "")):
        return kind
    raise ValueError(f"{quoted(text)} is not a kind of event. The kinds are {NAMES}.")
