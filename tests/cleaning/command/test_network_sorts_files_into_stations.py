import polars as pl
import pytest
from django.core.management import CommandError

import lookout
from cleaning.pipeline.table import SCHEMA
from tests.logger_files import hours, write_lines, write_table

DAYS = hours(0, 48)


@pytest.fixture
def network(clean, tmp_path):
    def run(files, *rows, heading="sensor,station,height"):
        listed = ["--sensors", write_lines(tmp_path / "sensors.csv", heading, *rows)] if rows else []
        return clean(*files, *listed)

    return run


def readings(table):
    counts = table.drop_nulls("raw").group_by("station", "sensor", maintain_order=True).len()
    return {(station, sensor): count for station, sensor, count in counts.rows()}


def test_each_of_several_files_is_a_station_and_the_table_reads_back_with_them_apart(network, tmp_path):
    names = ["=plot 1.5.csv", "north/data.csv", "south/data.csv"]
    files = [write_table(tmp_path / name, {"Temp": DAYS}) for name in names]
    table, said = network([*files, files[0]])
    assert table.columns == [*SCHEMA.names(), "station"]
    assert readings(table) == {(name, "Temp"): 48 for name in ("'=plot 1.5", "north/data", "south/data")}
    assert "given twice" in said
    assert lookout.read(tmp_path / "cleaned.csv")["sensor"].n_unique() == 3


def test_files_are_listed_by_name_and_downloads_of_one_logger_join_up(network, tmp_path):
    spans = {"a1.csv": hours(0, 48), "a2.csv": hours(20, 72), "a3.csv": hours(80, 90), "B.csv": DAYS}
    files = [write_table(tmp_path / name, {"Temp": span}) for name, span in spans.items()]
    table, said = network(
        [*files, tmp_path / "sensors.csv"], "b,plot 2", "a1.csv,plot 1", "a2,plot 1", "a3,plot 1"
    )
    assert list(readings(table).items()) == [(("plot 2", "Temp"), 48), (("plot 1", "Temp"), 82)]
    assert "Warning" not in said and "Joined from several files" in said


@pytest.mark.parametrize(("minutes", "warmer"), [(DAYS, 1), (range(20, 2880, 60), 0)])
def test_two_loggers_with_one_columns_name_are_never_merged(network, tmp_path, minutes, warmer):
    low = write_table(tmp_path / "low.csv", {"Temp": DAYS})
    high = write_table(tmp_path / "high.csv", {"Temp": minutes}, warmer)
    table, said = network([low, high], "low,mast", "high,mast")
    assert readings(table) == {("mast", "low"): 48, ("mast", "high"): 48}
    assert "“Temp” in high.csv conflicts with low.csv" in said and "first on line 2" in said
    with pytest.raises(CommandError, match="list each file by a name of its own"):
        network([low, high], "Temp,mast")


def test_heights_tell_loggers_apart_that_never_overlap(network, tmp_path):
    files = [write_table(tmp_path / f"t{n}.csv", {"Temp": hours(48 * n, 48 * n + 48)}) for n in (1, 2)]
    assert readings(network(files, "t1,mast,0.5", "t2,mast,2")[0]) == {("mast", "t1"): 48, ("mast", "t2"): 48}


def test_a_few_conflicts_between_downloads_are_reported_and_the_first_is_used(network, tmp_path):
    first = write_table(tmp_path / "first.csv", {"Temp": DAYS})
    second = write_table(tmp_path / "second.csv", {"Temp": hours(46, 60)}, warmer=20)
    table, said = network([first, second], "Temp,plot")
    assert "in 2 of the 2 readings" in said and table.filter(pl.col("raw") > 20).height == 12


def test_what_the_list_and_the_data_do_not_share_is_named(network, tmp_path):
    file = write_table(tmp_path / "all.csv", {"a": DAYS, "b": DAYS})
    table, said = network([file], "a,x", "c,y")
    assert readings(table) == {("x", "a"): 48}
    assert "left out: “b” in all.csv" in said and "nor a file: “c” (line 3)" in said
    with pytest.raises(CommandError, match=r"Line 2 lists “c”.*The data has “a”, “b” in all"):
        network([file], "c,y")


def test_neither_the_list_nor_any_input_is_overwritten(clean, tmp_path):
    first, second = (write_table(tmp_path / name, {"Temp": DAYS}) for name in ("a.csv", "b.csv"))
    with pytest.raises(CommandError, match="--report would overwrite the input"):
        clean(first, second, "--report", second)
    with pytest.raises(CommandError, match="--report would overwrite --sensors"):
        clean(first, "--sensors", second, "--report", second)
