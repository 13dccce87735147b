"""Which logger a file came from, and the files in an archive."""

import gzip
import io
import tarfile

import pytest

from stations.formats import ReadOptions, UnreadableError, members, read_file
from tests.stations.formats.reading import hourly, read, refusal, values
from tests.stations.formats.test_containers import workbook, zipped
from tests.stations.formats.test_formats import TOA5

TOMST = "0;2024.06.13 13:00;8;8,5;9,5;12,5;1200;202;0;\n"
ROWS = '"2024-06-13 13:00:00",1,10.5\n"2024-06-13 14:00:00",2,11.5\n'


def ibutton(serial, day, value=5.5):
    rows = "".join(f"2024-06-{day} {hour}:00:00,C,{value}\n" for hour in (13, 14, 15))
    return (
        f"1-Wire/iButton Part Number: DS1922L\n1-Wire/iButton Registration Number: {serial:016X}\n\n"
        f"Date/Time,Unit,Value\n{rows}"
    )


@pytest.mark.parametrize(
    ("text", "name", "origin"),
    [
        (TOA5, "Other_Daily.dat", ("1", "Hourly", "Hill")),
        ('"TOACI1","Hill","Hourly"\n"TMSTAMP","AirT"\n"2024-06-13 13:00:00",5\n', "", ("", "Hourly", "Hill")),
        ("101,2023,365,2330,1.5\n", "", ("", "101", "")),
        (ROWS, "Hill_Hourly.dat", ("", "Hourly", "Hill")),
        (ROWS, "Hill_Hourly7.dat", ("", "", "")),
        ('"Plot Title: Fen"\n' + hourly('"Temp, °C (LGR S/N: 77, SEN S/N: 78)"', 5), "", ("77", "", "Fen")),
        (ibutton(33, 13), "", ("0000000000000021", "", "")),
        (TOMST, "plots/data_94000001_2024_06_13_0.csv", ("94000001", "", "")),
        (TOMST, "plot_94000001.csv", ("", "", "")),
        (hourly("air", 5), "data_94000001_0.csv", ("", "", "")),
        ("Serial Number:,EF1234\n" + hourly("air", 5), "", ("EF1234", "", "")),
    ],
)
def test_the_origin_is_what_the_file_or_its_makers_name_says(text, name, origin):
    assert read_file(text.encode(), ReadOptions(utc_offset="+00:00"), name).origin == origin


def test_two_loggers_pasted_together_are_not_one():
    assert "split it" in str(refusal(ibutton(1, 13) + ibutton(2, 13)))
    assert "split it" in str(refusal(TOA5 + TOA5.replace("Hourly", "Daily").replace('"NAN"', "50") * 2))
    assert "changes from logger" in read(ibutton(1, 13) + ibutton(2, 14)).warnings[-1]


def test_an_archive_of_two_loggers_names_the_one_that_is_not_read():
    file = read(zipped({"a.csv": ibutton(1, 13), "b.csv": ibutton(2, 14, 7), "c.pdf": "%PDF-1.7"}))
    assert values(file) == [5.5] * 3
    assert "“b.csv”" in file.warnings[-1]
    assert "“c.pdf”" in file.warnings[-1]


def test_an_archive_of_one_loggers_downloads_is_joined():
    file = read(zipped({"a.csv": ibutton(1, 13), "b.csv": ibutton(1, 14)}))
    assert (len(values(file)), file.warnings) == (6, [])


def test_files_that_name_no_logger_are_not_joined_in_silence():
    later = hourly("air", 6).replace("06-13", "06-14")
    assert "as one logger's" in read(zipped({"a.csv": hourly("air", 5), "b.csv": later})).warnings[0]


def test_the_member_that_names_a_temperature_is_preferred():
    assert values(
        read(zipped({"a.csv": hourly("up,east", *["4.5,8.5"] * 9), "b.csv": hourly("air", 5)}))
    ) == [5]


def test_members_are_an_archives_files_without_its_litter():
    files = {"x/b.csv": b"2", "x/a.csv": b"1", "__MACOSX/x/._a.csv": b"0", "x/.DS_Store": b"0"}
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:gz") as tar:
        for name, data in files.items():
            entry = tarfile.TarInfo(f"./{name}")
            entry.size = len(data)
            tar.addfile(entry, io.BytesIO(data))
    assert members(zipped(files), "all.zip") == [("x/a.csv", b"1"), ("x/b.csv", b"2")]
    assert members(packed.getvalue(), "all.tgz") == [("./x/a.csv", b"1"), ("./x/b.csv", b"2")]
    with pytest.raises(UnreadableError, match=r"all\.zip: The file is damaged"):
        members(zipped(files)[:-30], "all.zip")


@pytest.mark.parametrize(
    "data", [b"time,air", gzip.compress(b"time,air"), workbook(Data={1: ["a"]})], ids=["text", "gzip", "xlsx"]
)
def test_any_other_file_is_its_own_member(data):
    assert members(data, "one") == [("one", data)]
