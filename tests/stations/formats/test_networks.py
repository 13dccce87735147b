"""The tables that observing networks publish. All files are invented."""

from tests.stations.formats.reading import chosen, read, refusal, times, values

PLACES = "latitude,longitude,utc_offset_seconds"


def test_stacked_neon_sites_stay_apart():
    row = "{},000,010,2024-06-{day}T12:30Z,2024-06-{day}T13:00Z,5.5\n"
    heading = "siteID,horizontalPosition,verticalPosition,startDateTime,endDateTime,tempSingleMean\n"
    file = read(heading + row.format("AAAA", day=13) + row.format("BBBB", day=14))
    assert file.readings["sensor"].to_list() == ["AAAA 010", "BBBB 010"]


def test_each_open_meteo_place_is_a_sensor_on_its_own_clock():
    file = read(
        f"location_id,{PLACES}\n0,50.5,10.5,7200\n1,40.5,-3.5,0\n\nlocation_id,time,temperature_2m (°C)\n"
        "0,2024-06-13T15:00,5.5\n1,2024-06-13T15:00,6.5\n",
        utc_offset="",
    )
    assert (chosen(file), times(file)) == (["0", "1"], ["2024-06-13 13:00", "2024-06-13 15:00"])


def test_open_meteo_downloads_pasted_together_are_refused():
    rows = "time,temperature_2m (°C)\n" + "".join(f"2024-06-13T1{hour}:00,5.5\n" for hour in range(4))
    assert "split it" in str(refusal(f"{PLACES}\n50.5,10.5,0\n\n{rows}{PLACES}\n40.5,-3.5,0\n\n{rows}"))


def test_numbered_stations_that_take_turns_stay_apart():
    rows = "".join(f"{7 + day // 16},2024-06-{day} 13:00,5.5\n" for day in range(14, 18))
    assert chosen(read(f"station_id,time,temp\n{rows}")) == ["7", "8"]


def test_fluxnet_gives_only_what_was_measured():
    file = read(
        "TIMESTAMP_START,TIMESTAMP_END,TA_F_MDS,TA_F_MDS_QC,TA_ERA,TA_F,TA_F_QC\n"
        "202406131230,202406131300,10,0,9,10,0\n202406131300,202406131330,11,1,9,11,1\n"
    )
    assert values(file) == [10]
    assert "Gap-filled" in file.warnings[0]


def test_filled_values_with_no_flags_are_not_read_unasked():
    refused = refusal("TIMESTAMP_START,TIMESTAMP_END,TA_PI_F\n202406131230,202406131300,10\n")
    assert (refused.option, "gap-filled" in str(refused)) == ("columns", True)


def test_isd_has_gaps_and_verdicts():
    cells = ["+0100,1", "+9999,9", "-0125,7", "+0100,U"]
    rows = "".join(f'"7","2024-06-13T1{n}:00:00","1,N","{cell}","+0040,1"\n' for n, cell in enumerate(cells))
    file = read(f'"STATION","DATE","WND","TMP","DEW"\n{rows}', utc_offset="")
    assert file.readings.select("value", "source_faulty").rows() == [(10, False), (-12.5, True), (10, None)]


def test_smet_with_no_zone_is_on_utc():
    text = (
        "SMET 1.1 ASCII\n[HEADER]\nstation_id = H1\nfields = timestamp TA\n[DATA]\n2024-06-13T13:00 283.15\n"
    )
    file = read(text, utc_offset="")
    assert (times(file), values(file), file.origin.serial) == (["2024-06-13 13:00"], [10], "H1")
