from datetime import UTC, datetime, timedelta

import numpy as np
import polars as pl

from stations import grid


def table(minutes, values):
    times = [datetime(2024, 1, 1, tzinfo=UTC) + timedelta(minutes=minute) for minute in minutes]
    return pl.DataFrame({"time": times, "sensor": "a", "value": np.array(values, float)})


def test_hourly_readings_at_half_past_stay_at_half_past():
    start, step, values = grid.lay_table(table([30, 90, 150, 270], [1, 2, 3, 5]), ["a"])
    assert (start % 3600, step) == (1800, 3600)
    np.testing.assert_array_equal(values[:, 0], [1, 2, 3, np.nan, 5])


def test_stamps_a_second_short_of_the_step_round_up_to_it():
    start, step, values = grid.lay_table(table([15 - 1 / 60, 30 - 1 / 60, 45], [1, 2, 3]), ["a"])
    assert (start % 3600, step, values[:, 0].tolist()) == (900, 900, [1, 2, 3])


def test_of_two_readings_in_one_slot_the_nearer_is_used():
    _, _, values = grid.lay_table(table([0, 15, 30, 42, 45, 60, 75], [1, 2, 3, 99, 4, 5, 6]), ["a"])
    assert values[:, 0].tolist() == [1, 2, 3, 4, 5, 6]
