"""The formats that are recognised by name. All files are invented."""

import pytest

from tests.stations.formats.reading import chosen, read, refusal, skipped, times, values

TOA5_HEADING = """"TOA5","Hill","CR1000","1","CR1000.Std.32","CPU:hill.CR1","1","Hourly"
"TIMESTAMP","RECORD","BattV","PTemp_C","Low","High"
"TS","RN","Volts","Deg C","Deg C","Deg F"
"","","Min","Smp","Avg","Avg"
"""
TOA5 = (
    TOA5_HEADING
    + '"2024-06-13 13:00:00",1,12.5,20.1,10,"NAN"\n"2024-06-13 14:00:00",2,12.5,20.2,-7999,54.5\n'
)
ARRAYS = "101,2023,365,2330,1.5\n102,2023,365,2400,7,8,9\n101,2023,365,2400,-.5\n101,2024,1,30,-6999\n"


def test_toa5_gives_each_air_column_in_its_own_unit():
    file = read(TOA5)
    assert file.format == "Campbell TOA5"
    assert file.readings.select("sensor", "value", "line").rows() == [
        ("Low", 10, 5),
        ("Low", -7999, 6),
        ("High", 12.5, 6),
    ]


def test_a_repeated_heading_is_passed_over():
    file = read(TOA5 + TOA5)
    assert (values(file), file.skipped) == ([10, -7999, 12.5] * 2, [])


def test_a_new_program_moves_the_columns_with_its_heading():
    later = TOA5_HEADING.replace('"Low","High"', '"High","Low"').replace('C","Deg F', 'F","Deg C')
    file = read(TOA5 + later + '"2024-06-13 15:00:00",1,12.5,20.1,59,16\n')
    assert file.readings.select("sensor", "value", "line").rows()[3:] == [("High", 15, 11), ("Low", 16, 11)]


def test_a_new_program_may_change_only_a_unit():
    file = read(TOA5 + TOA5_HEADING.replace("Deg F", "Deg C") + '"2024-06-13 15:00:00",1,12.5,20.1,16,17\n')
    assert values(file)[2:] == [12.5, 16, 17]


def test_toaci1():
    file = read('"TOACI1","Hill","Hourly"\n"TMSTAMP","RECNBR","AirTF"\n"2024-06-13 24:00:00",7,50\n')
    assert (file.format, times(file), values(file)) == ("Campbell TOACI1", ["2024-06-14 00:00"], [10])


@pytest.mark.parametrize("delimiter", [",", ";", "\t", " "])
def test_an_array_ends_its_day_at_2400(delimiter):
    file = read(ARRAYS.replace(",", delimiter), array="101")
    assert times(file) == ["2023-12-31 23:30", "2024-01-01 00:00", "2024-01-01 00:30"]
    assert (values(file), file.skipped) == ([1.5, -0.5, -6999], [])


@pytest.mark.parametrize("array", ["", "103"])
def test_mixed_arrays_need_a_choice(array):
    refused = refusal(ARRAYS, array=array)
    assert refused.option == "array"
    assert "--array among 101, 102" in str(refused)


def test_an_array_may_hold_seconds():
    file = read("101,2024,60,1200,0,1.5\n101,2024,60,1200,30,1.6\n101,2024,60,1201,0,1.7\n")
    assert times(file) == ["2024-02-29 12:00", "2024-02-29 12:00:30", "2024-02-29 12:01"]


def test_hobo_in_french_keeps_its_offset_and_drops_its_events():
    file = read(
        '"Titre de tracé : 1"\n'
        '"#","Date Heure, GMT+02:00","Temp., °C (LGR S/N: 1)","HR, % (LGR S/N: 1)","Arrêté (LGR S/N: 1)"\n'
        "1,13/06/24 03:00:00 PM,10.0,50,\n2,14/06/24 12:00:00 AM,-888.88,51,\n"
        "3,14/06/24 12:01:07 AM,,,Enregistré\n",
        utc_offset="",
    )
    assert (file.format, file.zone, file.skipped) == ("Onset HOBO", "UTC+02:00", [])
    assert (times(file), values(file)) == (["2024-06-13 13:00", "2024-06-13 22:00"], [10, -888.88])


@pytest.mark.parametrize(
    "row", ["03/06/24 1:00:00 PM,F,54.5", "03/06/24,1:00:00 PM,F,54,5", "03.06.24 13:00,C,12,5"]
)
def test_ibutton_takes_its_date_order_from_the_mission_start(row):
    preamble = "1-Wire/iButton Part Number: DS1922L\nMission Start:  Mon Jun 03 13:00:00 CST 2024\n\n"
    file = read(f"{preamble}Date/Time,Unit,Value\n{row}\n")
    assert (file.format, times(file), values(file)) == ("iButton", ["2024-06-03 13:00"], [12.5])


@pytest.mark.parametrize(("cells", "sensor"), [("8,5;9,5;12,5", "T3"), ("12,5;-200;-200", "T1")])
def test_tomst_gives_its_air_sensor_on_utc(cells, sensor):
    file = read(f"0;2024.06.13 13:00;8;{cells};1200;202;0;\n", utc_offset="")
    assert (chosen(file), times(file), values(file)) == ([sensor], ["2024-06-13 13:00"], [12.5])


def test_a_tms_whose_air_sensor_is_dead_does_not_give_its_soil():
    assert "no readings" in str(refusal("0;2024.06.13 13:00;8;8,5;9,5;-200;1200;202;0;\n"))


def test_ms001_gives_probes_with_heights_and_verdicts():
    file = read(
        "DBCODE,ENTITY,HEIGHT,PROBE_CODE,DATE_TIME,AIRTEMP_MEAN,AIRTEMP_MEAN_FLAG\n"
        "MS001,11,450,TOP,2024-06-13 13:00:00,10,A\nMS001,11,450,TOP,2024-06-13 13:15:00,11,E\n"
        "MS001,11,150,LOW,2024-06-13 13:00:00,0.1,B\n"
    )
    assert [(c.name, c.height) for c in file.columns if c.chosen] == [("TOP", 4.5), ("LOW", 1.5)]
    assert file.readings["source_faulty"].to_list() == [False, None, True]


def test_the_toolbox_counts_days_from_year_zero():
    file = read(
        '"Date","Air","Flag_Air"\n"serial day (base 1/1/0000) - PST","deg c","none"\n'
        '"datetime","data","code"\n'
        '739416.2083333,10,""\n739416.2500000,12.5,"Q"\n',
        utc_offset="",
    )
    assert (file.format, times(file)) == ("GCE Data Toolbox", ["2024-06-13 13:00", "2024-06-13 14:00"])
    assert file.readings["source_faulty"].to_list() == [False, True]


def test_neon_is_stamped_at_the_end_of_its_interval():
    file = read(
        "startDateTime,endDateTime,tempSingleMean,tempSingleMinimum,finalQF\n"
        "2024-06-13T12:30:00Z,2024-06-13T13:00:00Z,10,9,1\n"
    )
    assert (times(file), values(file), file.readings["source_faulty"][0]) == (
        ["2024-06-13 13:00"],
        [10],
        True,
    )


def test_ameriflux_prefers_measured_to_filled_values():
    file = read(
        "# Site: X\nTIMESTAMP_START,TIMESTAMP_END,TA_1_1_1,TA_PI_F,TS\n"
        "202406131230,202406131300,-9999,10,8\n202406131300,202406131330,11,11,8\n"
    )
    assert (times(file), values(file)) == (["2024-06-13 13:30"], [11])


@pytest.mark.parametrize("offset", ["", "+00:00"])
def test_uscrn_is_read_on_its_utc_columns(offset):
    row = "12345 20240613 1300 20240613 0600  3 -111.1  32.2  10.0" + " 0" * 14 + "\n"
    file = read(row, utc_offset=offset)
    assert (file.format, times(file), values(file)) == ("USCRN", ["2024-06-13 13:00"], [10])


def test_smet_applies_its_multiplier_and_offset_and_its_nodata_is_a_gap():
    file = read(
        "SMET 1.1 ASCII\n[HEADER]\nnodata = -999\ntz = 5.5\nfields = timestamp RH TA\n"
        "units_offset = 0 0 273.15\n"
        "units_multiplier = 1 0.01 0.1\n[DATA]\n2024-06-13T18:30 50 125\n2024-06-13T19:30 50 -999\n"
        "2024-06-13T20:30 50\n",
        utc_offset="",
    )
    assert (times(file), values(file)) == (["2024-06-13 13:00"], [12.5])
    assert skipped(file) == [11]
