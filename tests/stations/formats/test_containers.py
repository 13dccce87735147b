import bz2
import gzip
import io
import lzma
import random
import zipfile

import pytest

from stations.formats import LARGEST_FILE, UnreadableError, read_path, unpacking
from tests.stations.formats.reading import chosen, hourly, read, refusal, times, values

TEXT = hourly("Température (°F)", 50, 54.5)
MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def cell_xml(place, cell):
    if isinstance(cell, str):
        return f'<c r="{place}" t="inlineStr"><is><t>{cell}</t></is></c>'
    return f'<c r="{place}" s="{int(place[0] == "A")}"><v>{cell}</v></c>'


def workbook(**sheets):
    """Each sheet is its rows by number. Numbers in the first column are shown as times."""
    files = {
        "xl/workbook.xml": f'<workbook xmlns="{MAIN}" xmlns:r="{RELATIONS}"><sheets>'
        + "".join(f'<sheet name="{name}" r:id="{name}"/>' for name in sheets)
        + "</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": "<Relationships>"
        + "".join(
            f'<Relationship Id="{name}" Type="{RELATIONS}/worksheet" Target="worksheets/{name}.xml"/>'
            for name in sheets
        )
        + "</Relationships>",
        "_rels/.rels": f'<Relationships><Relationship Id="a" Type="{RELATIONS}/officeDocument"'
        ' Target="xl/workbook.xml"/></Relationships>',
        "xl/styles.xml": '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>',
    }
    for name, rows in sheets.items():
        cells = {
            n: "".join(cell_xml(f"{chr(65 + i)}{n}", cell) for i, cell in enumerate(row))
            for n, row in rows.items()
        }
        xml = "".join(f'<row r="{number}">{row}</row>' for number, row in cells.items())
        files[f"xl/worksheets/{name}.xml"] = f"<worksheet><sheetData>{xml}</sheetData></worksheet>"
    return zipped(files)


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850", "mac_roman"]
)
def test_any_encoding_gives_the_same_name_and_unit(encoding):
    file = read(TEXT.encode(encoding))
    assert (chosen(file), values(file)) == (["Température (°F)"], [10, 12.5])


@pytest.mark.parametrize(
    ("name", "encoding"), [("気温(℃)", "cp932"), ("温度(℃)", "gbk"), ("Температура", "cp1251")]
)
def test_a_code_page_is_known_by_its_words(name, encoding):
    assert chosen(read(hourly(name, 5).encode(encoding))) == [name]


@pytest.mark.parametrize("ending", ["\r\n", "\r", "\r\r\n"])
def test_any_line_ending_gives_the_same_lines(ending):
    assert read(TEXT.replace("\n", ending)).readings["line"].to_list() == [2, 3]


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        bz2.compress,
        lzma.compress,
        lambda data: zipped({"a.txt": "Read me " * 99, "b.csv": data}),
    ],
)
def test_a_packed_file_is_unpacked(pack):
    assert values(read(pack(TEXT.encode()))) == [10, 12.5]


def test_a_workbook_gives_the_sheets_that_carry_on_the_same_columns():
    file = read(
        workbook(
            About={1: ["Notes"]},
            June={3: ["time", "air"], 4: [45456, 1.5], 5: [45456.04166666, 2.5]},
            July={1: ["time", "air"], 2: [45486.5, 3.5]},
            Other={1: ["time", "north"], 2: [45486.5, 4.5]},
        )
    )
    assert times(file) == ["2024-06-13 00:00", "2024-06-13 01:00", "2024-07-13 12:00"]
    assert file.readings["line"].to_list() == [4, 5, 2]
    assert "“Other”" in file.warnings[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b" \r\n\r\n", "empty"),
        (b"time,air\n", "no r"),
        (b"Dear colleague,\nthe mast fell over.\n", "no r"),
        (hourly("air", "NAN", ""), "no readings"),
        (random.Random(1).randbytes(5000), "binary"),
        (b'"TOB1","Hill"\r\n\x01\x02', "TOA5"),
        (b"%PDF-1.7", "PDF"),
        (b'{"time": 1}', "JSON"),
        (gzip.compress(TEXT.encode())[:-9], "cut short"),
        (workbook(Data={1: ["a"]})[:-30], "cut short"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "workbook"),
        (workbook(Data={1: ["a"] * 26, 2_000_000: ["b"]}), "cells"),
        (b"1," * 100_000, "characters"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_gets_a_sentence(content, cause):
    assert cause in str(refusal(content))


def test_the_limit_holds_once_unpacked(monkeypatch):
    monkeypatch.setattr(unpacking, "LARGEST_FILE", 10_000)
    for packed in (gzip.compress(bytes(20_000)), zipped({"a.csv": bytes(20_000)})):
        assert "once unpacked" in str(refusal(packed))


def test_a_path_that_cannot_be_read_gets_a_sentence(tmp_path):
    with (tmp_path / "huge").open("wb") as sparse:
        sparse.truncate(LARGEST_FILE + 1)
    for name, cause in (("absent", "no such file"), ("", "directory"), ("huge", "500 MB")):
        with pytest.raises(UnreadableError, match=cause):
            read_path(tmp_path / name)


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("unit", "R"),
        ("utc_offset", "+25:00"),
        ("utc_offset", "noon"),
        ("timezone", "Mars/Olympus"),
        ("date_order", "dym"),
        ("array", "x"),
    ],
)
def test_an_invalid_answer_is_refused(option, value):
    refused = refusal(TEXT, **{option: value})
    assert refused.option == option
    assert f"--{option.replace('_', '-')} “{value}”" in str(refused)
