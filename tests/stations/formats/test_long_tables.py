import csv
import io

from hypothesis import given
from hypothesis import strategies as st

from stations.formats.cells import as_typed, spreadsheet_safe
from tests.stations.formats.reading import chosen, read, times, values

VARIABLES = """station,time,variable,value,unit
Hill,2024-06-13 13:00,air,50,degF
Hill,2024-06-13 13:00,moisture,40,%
Vale,2024-06-13 13:00,air,12.5,degC
Vale,2024-06-13 13:00,moisture,41,%
"""


@given(st.text(st.characters(categories=["L", "N", "P", "S", "Zs"]), min_size=1).map(str.strip).filter(bool))
def test_any_sensor_name_comes_back_as_it_was_written(name):
    text = io.StringIO()
    csv.writer(text).writerows(
        [("time", "sensor", "value"), ("1987-06-13T13:00:00Z", spreadsheet_safe(name), -6999)]
    )
    file = read(text.getvalue(), utc_offset="")
    assert (chosen(file), times(file), values(file)) == ([name], ["1987-06-13 13:00"], [-6999])


@given(st.text("'=+-@a"))
def test_no_cell_starts_a_formula_and_none_is_changed(text):
    assert not spreadsheet_safe(text).startswith(tuple("=+-@"))
    assert as_typed(spreadsheet_safe(text)) == text


def test_lookouts_own_readings_are_all_meant():
    rows = [f"2024-06-13T{hour:02}:00:00Z,battery,5.25\n" for hour in range(20)]
    file = read("time,sensor,value\n" + "".join(rows) + "1985-06-13T00:00:00Z,RH,5")
    assert (chosen(file), file.readings.height) == (["battery", "RH"], 21)


def test_a_cleaned_table_reads_as_its_raw_column():
    file = read(
        "# Provisional data, flags and time\ntime,sensor,raw,cleaned,flag,state,fault_probability,estimate\n"
        "2024-06-13T13:00:00Z,'=a,85.0,5.0,4,very_bad,1.0,5.0\n2024-06-13T13:00:00Z,b,,5.0,9,,,5.0\n"
        "2024-06-13T14:00:00Z,b,6.0,6.0,1,good,0.0,5.9\n",
        utc_offset="",
    )
    assert file.readings.select("sensor", "value", "source_faulty").rows() == [
        ("=a", 85, True),
        ("b", 6, False),
    ]


def test_stations_variables_and_units_may_each_have_a_column():
    file = read(VARIABLES)
    assert (chosen(file), values(file)) == (["Hill air", "Vale air"], [10, 12.5])


def test_a_sensor_is_chosen_by_its_name():
    assert values(read(VARIABLES, columns=("Vale air",))) == [12.5]


def test_sensors_may_be_numbered():
    file = read(
        "time,logger,temp,rh\n" + "".join(f"2024-06-13 0{h}:00,{n},5.{n},50\n" for h in "12" for n in "78")
    )
    assert (chosen(file), values(file)) == (["7", "8"], [5.7, 5.8, 5.7, 5.8])


def test_any_column_of_words_that_tells_rows_apart_names_the_sensors():
    file = read(
        "time,where,temp\n" + "".join(f"2024-06-13 0{h}:00,{n},5\n" for h in "12" for n in ("up", "down"))
    )
    assert chosen(file) == ["up", "down"]


def test_repeated_rows_do_not_make_a_table_long():
    file = read("time,id,temp,sky\n" + "".join(f"2024-06-13 0{n % 3}:00,{n},5,clear\n" for n in range(6)))
    assert (chosen(file), file.readings.height) == (["temp"], 6)
