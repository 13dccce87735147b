import csv
import io

import numpy as np
import polars as pl
import pytest

from cleaning.dbn.interface import Flag, Reason, Series, State, Verdicts
from cleaning.pipeline.table import SCHEMA, cleaned_table, csv_rows, note_lines

NAN = np.nan
NAMES = ["low", "high"]
SERIES = Series(1420100100, 900, np.array([[1.23456789, -6999.0], [NAN, 2.5]]))
VERDICTS = Verdicts(
    np.array([[Flag.GOOD, Flag.FAIL], [Flag.MISSING, Flag.NOT_EVALUATED]], np.uint8),
    np.array([[State.VERY_GOOD, State.VERY_BAD], [State.NONE, State.NONE]], np.uint8),
    np.array([[Reason.NONE, Reason.SENTINEL], [Reason.NONE, Reason.NONE]], np.uint8),
    np.array([[0.0123, 1], [NAN, NAN]], np.float32),
    np.array([[1.2, 3.14159], [-0.0001, NAN]], np.float32),
    np.array([[0.1, 0.5], [0.7, NAN]], np.float32),
)


def test_the_csv_has_the_columns_of_the_contract():
    assert csv_rows(cleaned_table(SERIES, VERDICTS, NAMES), header=True).decode().splitlines() == [
        "time,sensor,raw,cleaned,flag,state,fault_probability,estimate,estimate_sd,reason,decided_by,correction",
        "2015-01-01T08:15:00Z,low,1.23456789,1.23456789,1,very_good,0.012,1.2,0.1,,model,",
        "2015-01-01T08:15:00Z,high,-6999.0,3.142,4,very_bad,1.0,3.142,0.5,sentinel,model,",
        "2015-01-01T08:30:00Z,low,,0.0,9,,,0.0,0.7,,model,",
        "2015-01-01T08:30:00Z,high,2.5,2.5,2,,,,,,model,",
    ]


def test_pieces_join_into_the_whole():
    pieces = [
        cleaned_table(SERIES.rows(a, b), VERDICTS.rows(a, b), NAMES) for a, b in [(0, 0), (0, 1), (1, 2)]
    ]
    assert all(piece.schema == SCHEMA for piece in pieces)
    assert pl.concat(pieces).equals(cleaned_table(SERIES, VERDICTS, NAMES))


def test_an_experts_decisions_are_credited():
    table = cleaned_table(SERIES, VERDICTS, NAMES, by_expert=np.array([[False, True], [False, False]]))
    assert table["decided_by"].to_list() == ["model", "expert", "model", "model"]


def test_a_wrong_number_of_names_is_refused():
    with pytest.raises(ValueError, match="3 names were given for 2 sensors"):
        cleaned_table(SERIES, VERDICTS, [*NAMES, "top"])


def test_sensor_names_stay_text_in_a_spreadsheet():
    text = csv_rows(cleaned_table(SERIES, VERDICTS, ["=1+1", 'a,"b"']), header=False).decode()
    first, second, *_ = (row[1] for row in csv.reader(io.StringIO(text)))
    assert first.endswith("=1+1") and not first.startswith("=")
    assert second == 'a,"b"'


def test_nothing_in_a_note_leaves_its_comment():
    text = note_lines(["one\r\ntwo\rthree\u2028four", 'mast,=1+1;@A1\t+2,"open'])
    rows = list(csv.reader(io.StringIO(text + "time\n")))
    assert [row[0] for row in rows] == ["# one", "# two", "# three", "# four", "# mast", "time"]
    assert rows[4][1:] == [" =1+1; @A1 +2", "'open"]
