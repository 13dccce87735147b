"""Seeded: whatever befalls a file, it gives readings or a sentence, and a cut one gives no wrong reading."""

from random import Random

import pytest

from stations.formats import UnreadableError
from tests.stations.formats.damage import CONTAINERS, ENCODINGS, FAMILIES, damaged
from tests.stations.formats.reading import read


def outcome(data):
    """The readings that it gives with no word of doubt on their line."""
    try:
        file = read(data)
    except UnreadableError as refusal:
        assert str(refusal).endswith(".")
        return set()
    assert file.readings.height and file.readings["value"].is_finite().all()
    readings = file.readings
    if any("may be cut off" in warning for warning in file.warnings):
        readings = readings.head(-1)
    return set(readings.select("time", "value").rows())


@pytest.mark.parametrize("family", FAMILIES)
def test_a_file_cut_in_its_last_row_gives_only_readings_of_the_whole(family):
    text, random = FAMILIES[family], Random(family)
    whole, last = outcome(text), len(text.splitlines()[-1]) + 1
    assert len(whole) >= 4
    for lost in {2, random.randrange(3, last)}:
        assert set() < outcome(text[:-lost]) <= whole, text[:-lost]


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_so_does_a_file_cut_anywhere_after_its_first_row_in_any_encoding(family):
    text, random = FAMILIES[family], Random(family)
    whole, first = outcome(text), read(text).readings["line"][0]
    start = len("".join(text.splitlines(keepends=True)[:first]))
    for length in random.sample(range(start, len(text)), 12):
        data = text[:length].encode(random.choice(ENCODINGS))
        assert outcome(data[: len(data) - random.randrange(2)] if length % 7 == 0 else data) <= whole, data


@pytest.mark.parametrize("family", FAMILIES)
def test_a_damaged_text_gives_readings_or_a_sentence(family):
    random = Random(family)
    outcome(damaged(FAMILIES[family].encode(random.choice(ENCODINGS)), random))


@pytest.mark.parametrize("container", CONTAINERS)
def test_a_container_that_is_cut_gives_all_or_nothing_and_a_damaged_one_no_traceback(container):
    data, random = CONTAINERS[container](FAMILIES["NEON"].encode()), Random(container)
    whole = outcome(data)
    assert len(whole) == 4
    for _ in range(4):
        assert outcome(data[: random.randrange(len(data))]) in (whole, set())
        outcome(damaged(data, random))
