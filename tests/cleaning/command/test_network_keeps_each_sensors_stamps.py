import numpy as np
import polars as pl
import pytest

from stations.schedule import schedule_of
from tests.logger_files import air, at, hours, write_lines, write_table


@pytest.fixture
def mast(clean, tmp_path):
    def run(columns, edit=str):
        file = write_table(tmp_path / "all.csv", columns)
        file.write_text(edit(file.read_text()))
        listed = write_lines(tmp_path / "sensors.csv", "sensor,station", *(f"{c},{c[0]}" for c in columns))
        return clean(file, "--sensors", listed)

    return run


def test_rows_are_at_the_sensors_step_from_its_stations_first_reading_to_its_last(mast):
    slow = [minute for minute in hours(7, 40, 3) if minute != 16 * 60]
    table, _ = mast({"a1": hours(0, 48), "a3": slow, "b": range(607, 1200, 20)})
    for sensor, minutes in {"a1": hours(0, 48), "a3": hours(1, 48, 3), "b": range(607, 1200, 20)}.items():
        assert table.filter(sensor=sensor)["time"].to_list() == list(map(at, minutes))
    assert table.filter(sensor="a3", flag=9)["time"].to_list() == [at(60 * h) for h in (1, 4, 16, 40, 43, 46)]


def test_no_reading_loses_its_row_when_the_step_or_the_phase_changes(mast):
    minutes = [*hours(0, 300), *range(18_023, 20_000, 60), *range(20_000, 20_140, 10), *hours(336, 400, 2)]
    table, _ = mast(
        {"a": minutes}, lambda text: text.replace(f"{at(20_010)},{air(20_010):.2f}", f"{at(20_010)},-6999")
    )
    assert table.filter(flag=9)["time"].to_list() == [at(20_140), at(20_150)]
    table = table.drop_nulls("raw")
    assert table["time"].to_list() == list(map(at, minutes))
    assert table.filter(pl.col("raw") != pl.Series(map(air, minutes))).select("time", "reason").rows() == [
        (at(20_010), "sentinel")
    ]


def test_a_second_value_for_one_time_is_reported(mast):
    table, said = mast({"a": hours(0, 5)}, lambda text: f"{text}{at(60)},30\n")
    assert table["raw"].to_list() == list(map(air, hours(0, 5)))
    assert "Line 7 gives “a” a second value" in said


@pytest.mark.parametrize("seed", range(10))
def test_lost_readings_are_found_again_despite_a_clocks_jitter(seed):
    random = np.random.default_rng(seed)
    due = 1800 * np.arange(500)
    kept = random.random(500) > 0.3
    schedule = schedule_of((due + random.integers(-5, 6, 500))[kept], 900)
    assert schedule.finest_step == 1800
    np.testing.assert_allclose(schedule.gaps(-10, due[-1] + 10), due[~kept], atol=5)
