import pytest

from tests.stations.formats.reading import read, refusal, skipped, stamped, times


@pytest.mark.parametrize(
    "stamp",
    [
        "2024-06-13T14:30:00",
        "2024/6/13 14:30",
        "2024.06.13. 14:30",
        "13.6.2024 14.30",
        "13.06.2024, 14:30 Uhr",
        "13/06/2024 14h30",
        "6/13/2024 2:30:00\u202fPM",
        "06/13/2024 02h30m00s PM",
        "14:30 13-06-2024",
        "13-Jun-24 14:30",
        "13JUN2024:14:30:00",
        "13 juin 2024 à 14:30",
        "Thursday, June 13th, 2024 at 2:30 pm",
        "Thu, 13 Jun 2024 14:30:00 GMT",
        "Thu Jun 13 14:30:00 2024",
        "2024年6月13日 下午2:30",
        "2024. 6. 13. 오후 2:30:00",
        "20240613T143000Z",
        "20240613143000",
        "2024-06-13_14-30-00",
        "2024-06-13 1430",
    ],
)
def test_a_stamp_may_be_spelled_in_many_ways(stamp):
    assert times(read(stamped(stamp))) == ["2024-06-13 14:30"]


@pytest.mark.parametrize(
    ("stamp", "time"),
    [
        ("2024-02-28 24:00", "2024-02-29 00:00"),
        ("2023-12-31 2400", "2024-01-01 00:00"),
        ("2024-06-13 12:05 AM", "2024-06-13 00:05"),
        ("2024-06-13 12:05 PM", "2024-06-13 12:05"),
        ("2024-06-13 12:59:59", "2024-06-13 12:59:59"),
        ("2024-06-13", "2024-06-13 00:00"),
    ],
)
def test_the_edges_of_a_day(stamp, time):
    assert times(read(stamped(stamp))) == [time]


def test_fractions_of_a_second_are_kept():
    assert read(stamped("2024-06-13 12:00:00.25")).readings["time"][0].microsecond == 250_000


@pytest.mark.parametrize(
    "stamp", ["2023-02-29 12:00", "2023-03-01 24:30", "0023-03-01 12:00", "2023-03-01 12:6", "soon"]
)
def test_an_impossible_stamp_is_skipped(stamp):
    assert skipped(read(stamped("2023-02-28 12:00", stamp, "2023-03-02 12:00"))) == [3]


@pytest.mark.parametrize(
    "name", ["time", "time (CST)", "Time (Pacific Standard Time)", "Date-Time (PST/PDT)"]
)
def test_a_zone_is_never_guessed(name):
    refused = refusal(f"{name},air\n2024-06-13 12:00,5\n", utc_offset="")
    assert refused.option == "utc_offset"
    assert "--utc-offset" in str(refused)


def test_each_stamp_may_have_its_own_offset():
    file = read(stamped("2024-10-27T02:30+02:00", "2024-10-27T02:30+0100"), utc_offset="")
    assert times(file) == ["2024-10-27 00:30", "2024-10-27 01:30"]


def test_the_users_offset_overrides_the_file_with_a_warning():
    file = read(stamped("2024-06-13T12:00:00Z"), utc_offset="-03:30")
    assert (times(file), file.zone) == (["2024-06-13 15:30"], "UTC-03:30")
    assert "The file says UTC" in file.warnings[0]


@pytest.mark.parametrize("direction", [1, -1])
def test_the_repeated_hour_is_told_apart_by_order(direction):
    clocks = ["01:30", "02:00", "02:30", "02:00", "02:30", "03:00"][::direction]
    file = read(stamped(*(f"2024-10-27 {clock}" for clock in clocks)), timezone="Europe/Oslo")
    assert [time[11:] for time in times(file)][::direction] == [
        "23:30",
        "00:00",
        "00:30",
        "01:00",
        "01:30",
        "02:00",
    ]


def test_the_repeated_hour_is_told_apart_for_each_sensor():
    rows = "".join(f"2024-10-27 02:00,{sensor},5\n" for sensor in "abab")
    file = read(f"time,sensor,value\n{rows}", timezone="Europe/Oslo")
    assert [time[11:] for time in times(file)] == ["00:00", "00:00", "01:00", "01:00"]


def test_the_missing_hour_is_reported():
    file = read(stamped("2024-03-31 01:30", "2024-03-31 02:30", "2024-03-31 03:30"), timezone="Europe/Oslo")
    assert (times(file), skipped(file)) == (["2024-03-31 00:30", "2024-03-31 01:30"], [3])


def test_an_open_date_order_is_asked_for():
    text = stamped("03/04/2024 23:00", "04/04/2024 00:00")
    refused = refusal(text)
    assert refused.option == "date_order"
    assert "Line 2" in str(refused)
    assert times(read(text, date_order="mdy"))[0] == "2024-03-04 23:00"


@pytest.mark.parametrize(
    ("dates", "first"),
    [
        (["12/04/2024", "13/04/2024"], "2024-04-12"),
        (["04/12/24", "04/13/24"], "2024-04-12"),
        (["24.04.12", "24.04.13"], "2024-04-12"),
        (["04/04/2024"], "2024-04-04"),
    ],
)
def test_the_dates_may_settle_their_order(dates, first):
    assert times(read(stamped(*dates)))[0] == f"{first} 00:00"


def test_a_heading_may_settle_the_order():
    assert times(read("Date (MM/DD/YYYY),air\n03/04/2024,5\n")) == ["2024-03-04 00:00"]


def test_an_order_that_the_dates_contradict_is_refused():
    assert "--date-order dmy" in str(refusal(stamped("12/04/2024", "13/04/2024"), date_order="mdy"))
    assert "mixes" in str(refusal(stamped("13/04/2024", "04/14/2024")))


def test_a_date_on_each_days_first_row_serves_the_rest():
    file = read("date,time,air\n2024-06-13,22:00,5\n,23:00,5\n2024-06-14,00:00,5\n,01:00,5\n,02:00,5\n")
    assert times(file)[1::3] == ["2024-06-13 23:00", "2024-06-14 02:00"]


def test_backward_time_and_a_changed_interval_lose_nothing():
    stamps = [f"2024-06-13 {clock}" for clock in ("10:00", "11:00", "10:30", "10:35", "10:40")]
    file = read(stamped(*stamps))
    assert times(file) == stamps
    assert "backwards at line 4" in file.warnings[0]


def run(day, count):
    return [f"{day} {minute // 60:02}:{minute % 60:02}" for minute in range(0, 10 * count, 10)]


@pytest.mark.parametrize(
    ("before", "wrong", "after"),
    [
        (run("2024-06-13", 5), run("1970-01-01", 2), run("2024-06-14", 5)),
        (run("2024-06-13", 5), run("2000-01-01", 50), []),
        ([], run("2000-01-01", 3), run("2024-06-14", 5)),
        ([], run("1970-01-01", 30), run("2024-06-14", 5)),
        (run("2024-06-13", 5), run("2014-06-13", 1), run("2024-06-14", 5)),
        (run("2024-06-13", 5), run("2165-01-01", 9), []),
        ([], run("1985-03-03", 1), run("2024-06-14", 20)),
    ],
)
def test_rows_from_a_wrong_clock_are_skipped(before, wrong, after):
    file = read(stamped(*before, *wrong, *after))
    assert times(file) == before + after
    assert skipped(file) == [len(before) + 2 + row for row in range(len(wrong))]


@pytest.mark.parametrize(
    "stamps",
    [
        run("2000-01-01", 9),
        run("1999-12-31", 9) + run("2000-01-01", 9),
        run("2000-01-01", 9) + run("2000-09-01", 9) + run("2012-01-01", 90),
        run("2000-06-01", 9) + run("2024-06-13", 100),
        run("2024-06-13", 100) + run("2010-06-01", 9),
        run("2020-06-13", 100) + run("2023-06-01", 1),
    ],
)
def test_true_records_from_2000_and_gaps_of_years_are_kept(stamps):
    assert times(read(stamped(*stamps))) == stamps


def test_a_windows_zone_is_not_taken_for_a_fixed_offset():
    text = "Time zone: (UTC-08:00) Pacific Time\n" + stamped("2024-06-13 12:00")
    assert refusal(text, utc_offset="").option == "utc_offset"


def test_a_daily_table_takes_no_time_from_humidity_or_from_its_maximum():
    file = read("date,HR,Time of max,air\n2024-06-13,55,14:10,5\n2024-06-14,45,15:20,6\n")
    assert times(file) == ["2024-06-13 00:00", "2024-06-14 00:00"]


@pytest.mark.parametrize(
    ("name", "stamps", "is_guess"),
    [
        ("YYMMDDhhmm", ["2006131300", "2006131400", "2006131500"], False),
        ("ddmmyyhhmm", ["1306201300", "1306201400", "1306201500"], False),
        ("time", ["200613130000", "200613140000", "200613150000"], True),
    ],
)
def test_packed_digits_with_a_short_year_are_not_unix_time(name, stamps, is_guess):
    file = read(stamped(*stamps).replace("time", name))
    assert (times(file)[0], bool(file.warnings)) == ("2020-06-13 13:00", is_guess)


def test_ten_digits_are_told_by_their_steps_and_reported():
    packed = read(stamped("1704170100", "1704170200", "1704170300"))
    counted = read(stamped("1704170100", "1704170400", "1704170700"))
    assert (times(packed)[0], "YYMMDDhhmm" in packed.warnings[0]) == ("2017-04-17 01:00", True)
    assert (times(counted)[0], "Unix" in counted.warnings[0]) == ("2024-01-02 04:35", True)


def test_a_time_of_day_may_be_headed_by_its_zone():
    file = read("Year,DOY,MST,air\n2024,165,50,5.5\n2024,165,100,5.5\n", utc_offset="")
    assert times(file) == ["2024-06-13 07:50", "2024-06-13 08:00"]


def test_a_fractional_day_with_no_heading_is_read_and_reported():
    file = read("2024 165.25 5.5\n2024 165.50 6.5\n")
    assert times(file) == ["2024-06-13 06:00", "2024-06-13 12:00"]
    assert "day of the year" in file.warnings[0]


def test_a_zone_follows_the_rules_in_tzdata():
    assert times(read(stamped("2026-12-15 01:00"), timezone="America/Vancouver")) == ["2026-12-15 08:00"]


def test_an_offset_that_has_lost_its_sign_is_not_utc():
    assert refusal("Date.Time..GMT.06.00,air\n2024-06-13 13:00,5\n", utc_offset="").option == "utc_offset"


def test_hhmm_may_have_a_thousands_mark():
    assert times(read('Year,DOY,Hour,air\n2024,165,900,5\n2024,165,"1,000",6\n'))[1] == "2024-06-13 10:00"


def test_one_date_with_a_months_name_does_not_settle_the_order_of_the_others():
    text = stamped("01/02/2024 10:00", "01/03/2024 10:00") + "Exported 9 Jan 2024\n"
    assert refusal(text).option == "date_order"
    assert times(read(text, date_order="mdy")) == ["2024-01-02 10:00", "2024-01-03 10:00"]
