"""Which of a selection's sensors have corrected rows, and what was done to them."""

from cleaning.corrections.listing import Published, published_corrections
from cleaning.results.reading import blocks
from portal.exports.selection import Selection, Values

NOTE = (
    "An expert has corrected some readings, and the correction column says what was done to each."
    " They count as measured. Their flags are of the corrected values, and raw values stay as logged."
)
RAW_NOTE = (
    "An expert found some readings wrong, and corrected them as follows. Raw values are NOT corrected, and a"
    " good flag beside one is of its corrected value. For corrected values, choose accepted or filled."
)


def note(selection: Selection) -> str:
    return RAW_NOTE if selection.values == Values.RAW else NOTE


def corrected_sensors(selection: Selection) -> set[int]:
    """The ids of those that have any in the selection's months, going by what is published."""
    start, end = selection.bounds
    with_originals = blocks(selection.sensors, start, end + selection.lag).exclude(originals=b"")
    return set(with_originals.order_by().values_list("sensor_id", flat=True).distinct())


def corrections_in(selection: Selection) -> list[Published]:
    start, end = selection.bounds
    return published_corrections(selection.station, selection.sensors, start, end + selection.lag)
