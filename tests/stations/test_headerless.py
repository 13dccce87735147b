import pytest

from stations.models import Stream
from stations.streams.headerless import Row, can_continue


@pytest.mark.parametrize(
    ("table", "rows", "is_its_own"),
    [
        ("Table1", [(60, 101)], True),
        ("Table1", [(120, 102)], True),  # a file was lost
        ("Table1", [(0, 100)], True),  # sent again
        ("Table1", [(-60, 99)], True),
        ("Table1", [(600, 110), (660, 111)], True),
        ("Table1", [(10, 601)], False),
        ("Table1", [(0, 600)], False),
        ("Table1", [(-60, 594)], False),
        ("Table1", [(10, 601), (20, 602)], False),
        ("Hourly", [(600, 110)], True),
        ("Hourly", [(30, 102)], False),
        ("Hourly", [(10, None)], False),
        ("Min15", [(15, 101)], True),
        ("Min15", [(60, 101)], False),
    ],
)
def test_a_streams_only_row_is_continued_only_by_rows_that_count_on_from_it(table, rows, is_its_own):
    stream = Stream(table=table, last_rows=[[0, 100]])
    assert (
        can_continue(stream, [Row(60 * minutes, record) for minutes, record in rows], "0.dat") == is_its_own
    )
