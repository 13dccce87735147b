"""Short ways to read a text and look at the result."""

import pytest

from stations.formats import ReadOptions, UnreadableError, read_file


def read(content, **options):
    """On UTC, unless the test names a zone or passes utc_offset=""."""
    data = content.encode() if isinstance(content, str) else content
    clock = {} if "timezone" in options else {"utc_offset": "+00:00"}
    return read_file(data, ReadOptions(**clock | options))


def refusal(content, **options):
    with pytest.raises(UnreadableError) as raised:
        read(content, **options)
    return raised.value


def times(file):
    return [f"{time:%Y-%m-%d %H:%M:%S}".removesuffix(":00") for time in file.readings["time"]]


def values(file):
    return file.readings["value"].to_list()


def chosen(file):
    return [column.name for column in file.columns if column.chosen]


def skipped(file):
    return [line for line, _ in file.skipped]


def stamped(*stamps):
    """A table with one reading at each stamp."""
    return "time;air\n" + "".join(f"{stamp};5.5\n" for stamp in stamps)


def hourly(heading, *rows):
    """A table whose rows are an hour apart, from midnight."""
    return f"time,{heading}\n" + "".join(f"2024-06-13 {hour:02}:00,{row}\n" for hour, row in enumerate(rows))
