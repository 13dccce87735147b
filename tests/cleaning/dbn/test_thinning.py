import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from cleaning.pipeline.thinning import thin


def test_a_short_series_is_kept_whole():
    assert thin(np.array([1.0, np.nan, 3.0]), 10).tolist() == [0, 1, 2]


def test_an_error_code_hides_neither_the_coldest_reading_nor_a_mild_flag():
    values, flagged = np.sin(np.arange(10_000.0)), np.zeros(10_000, bool)
    values[510:513], flagged[[510, 512]] = (-6999, -20, 0.1), True
    assert {510, 511, 512} <= set(thin(values, 100, flagged))


def test_a_gap_breaks_the_line_only_if_it_could_be_seen():
    values = np.sin(np.arange(10_000.0))
    values[::7], values[2050:2150] = np.nan, np.nan
    rows = thin(values, 100)[1:]
    assert rows[np.isnan(values[rows])].tolist() == [2050]
    assert {2049, 2150} <= set(rows)


@given(st.integers(1, 3000), st.integers(1, 40), st.floats(0, 1))
def test_few_rows_in_order_keep_the_ends_and_the_extremes(length, buckets, missing):
    random = np.random.default_rng(length)
    values = np.where(random.random(length) < missing, np.nan, random.normal(size=length))
    rows = thin(values, buckets, random.random(length) < 0.1)
    assert (rows[0], rows[-1]) == (0, length - 1) and (np.diff(rows) > 0).all()
    assert len(rows) <= 7 * buckets + 2
    for extreme in np.fmin.reduce, np.fmax.reduce:
        np.testing.assert_equal(extreme(values[rows]), extreme(values))
