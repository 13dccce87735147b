import pytest

from stations.formats import read_file


@pytest.mark.parametrize(("above", "name"), [("sep=,", "Air °C"), ("Details,Values,", "Values Air °C")])
def test_names_that_end_in_a_unit_are_not_taken_for_a_row_of_units(above, name):
    text = f"{above}\nDate Time,Air °C,Top °C\n2024-01-01T00:00Z,1.5,2.5\n2024-01-01T01:00Z,1.6,2.6\n"
    first = read_file(text.encode()).readings
    assert first.select("sensor", "value", "line").row(0) == (name, 1.5, 3)
