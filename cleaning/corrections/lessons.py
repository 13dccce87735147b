"""What labels taught of the old values, until it can be learned again from the new ones."""

from collections.abc import Iterator, Sequence
from copy import copy

from cleaning.models import Cleaner, CorrectionSet
from cleaning.pipeline.corrections import Mend, Stretch, changed_between, without


def with_revised_lessons(cleaner: Cleaner, old: Sequence[Mend], new: Sequence[Mend]) -> Cleaner:
    """A copy, less the habits that came from changed values and the sequels that lie on them."""
    revised, changed = copy(cleaner), changed_between(old, new)
    revised.habits = [one for one in cleaner.habits if _outside([one], changed) == [one]]
    revised.sequels = _outside(cleaner.sequels, changed)
    for sequel in _former_sequels(cleaner.station_id, new):
        if _outside([sequel], changed) != [sequel] and sequel not in revised.sequels:
            revised.sequels.append(sequel)
    return revised


def _former_sequels(station_id: int, mends: Sequence[Mend]) -> Iterator[dict]:
    """Those found in values that these corrections bring back, which would otherwise pass as good."""
    before: list[Mend] = []
    for later in CorrectionSet.objects.filter(station=station_id):
        yield from _outside(later.earlier_sequels, changed_between(before, mends))
        before = later.mends


def _outside(lessons: Sequence[dict], changed: Sequence[Stretch]) -> list[dict]:
    return [
        one | {"start": start, "end": end}
        for one in lessons
        for start, end in without(
            one["start"], one["end"], (part[1:] for part in changed if part.sensor == one["sensor"])
        )
    ]
