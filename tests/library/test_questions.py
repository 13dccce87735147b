"""Of two stations that disagree, neither is flagged: one neighbour can only raise a question."""

import polars as pl
import pytest

import lookout
from tests.cleaning.network.valley import plus, valley

SENSORS = pl.DataFrame({"sensor": ["a", "b"], "station": ["a", "b"]})


@pytest.fixture(scope="module")
def table():
    one, other = valley(2)
    values = {"a": plus(one, 6, slice(900, 1700)).series.values[:, 0], "b": other.series.values[:, 0]}
    return pl.DataFrame(
        {"time": pl.from_epoch(pl.Series(one.series.times)).dt.replace_time_zone("UTC"), **values}
    )


def test_questions_are_listed_drawn_and_not_flagged(table, tmp_path):
    result = lookout.clean(table, SENSORS)
    assert result.questions.schema == result.episodes.schema
    assert result.episodes.is_empty() and result.questions["confidence"].max() < 0.7
    assert result.questions.filter(sensor="a")["readings"].sum() > 700
    assert set(result.table["flag"]) == {1} and result.table["cleaned"].equals(result.table["raw"])
    assert "Nothing was flagged." in repr(result) and "questions: " in repr(result)
    assert any(trace.name == "Question" and len(trace.x) > 100 for trace in result.plot().data)
    result.report(tmp_path / "report.html")
    assert (tmp_path / "report.html").read_text().count('class="kind question"') == len(result.questions)


def test_passing_a_question_as_a_label_flags_it(table):
    asked = lookout.clean(table, SENSORS).questions.filter(sensor="a")
    result = lookout.clean(table, SENSORS, labels=asked)
    assert result.table.filter(sensor="a", flag=3).height >= asked["readings"].sum()
    assert result.questions.filter(sensor="a").is_empty()
