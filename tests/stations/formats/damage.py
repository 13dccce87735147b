"""Invented files of every family, and ways to pack and to damage them."""

import bz2
import gzip
import io
import lzma
import tarfile

from tests.stations.formats.test_containers import workbook, zipped
from tests.stations.formats.test_formats import TOA5_HEADING

VALUES = ("10.25", "-12.75", "9.15", "11.35")
ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
PATCHES = [*(bytes([byte]) for byte in b'09,;.:-"# \t\n\re\0\xff'), b"\0" * 40, b"9" * 30, "²٣".encode()]


def rows(form, values=VALUES, mark="."):
    cells = (value.replace(".", mark) for value in values)
    return "".join(form.format(n=n, h=13 + n, v=value) + "\n" for n, value in enumerate(cells))


# Where a format allows it the value comes last, as that is the cell which a cut can turn into another.
FAMILIES = {
    "TOA5": TOA5_HEADING + rows('"2024-06-13 {h}:00:00",{n},12.5,20.1,{v},54.5'),
    "Campbell rows": rows('"2024-06-13 {h}:00:00",{n},{v}'),
    "CR10X": rows("101,2024,165,{h}00,{v}"),
    "HOBO": '"Plot Title: 1"\n"#","Date Time, GMT+02:00","Temp, °C (LGR S/N: 1)"\n'
    + rows("{n},06/13/24 0{n}:30:00 PM,{v}").replace(" 00:", " 12:"),
    "iButton": "1-Wire/iButton Part Number: DS1922L\n\nDate/Time,Unit,Value\n"
    + rows("13/06/2024 {h}:00:00,C,{v}", mark=","),
    "TOMST": rows("{n};2024.06.13 {h}:00;8;8,5;9,5;{v};1200;202;0;", mark=","),
    "MS001": "DBCODE,HEIGHT,PROBE_CODE,DATE_TIME,AIRTEMP_MEAN,AIRTEMP_MEAN_FLAG\n"
    + rows("MS001,450,TOP,2024-06-13 {h}:00:00,{v},A"),
    "Toolbox": '"Date","Air","Flag_Air"\n"serial day - PST","deg c","none"\n"datetime","data","code"\n'
    + rows('73941{n}.2500000,{v},""'),
    "NEON": "startDateTime,endDateTime,tempSingleMean\n"
    + rows("2024-06-13T{h}:00:00Z,2024-06-13T{h}:30:00Z,{v}"),
    "AmeriFlux": "# Site: X\nTIMESTAMP_START,TIMESTAMP_END,TA\n" + rows("20240613{h}00,20240613{h}30,{v}"),
    "USCRN": rows("12345 20240613 {h}00 20240613 0{n}00  3 -111.1  32.2 {v:>7}" + " 0" * 14),
    "ISD": '"STATION","DATE","WND","DEW","TMP"\n'
    + rows('"7","2024-06-13T{h}:00:00","1,N","+0040,1","+01{h},1"'),
    "GHCN-Daily": "STATION,DATE,TAVG\n" + rows("X1,2024-06-{h},{v}"),
    "WeeWX": "dateTime,usUnits,outTemp\n" + rows("17182{n}3600,16,{v}"),
    "SMET": "SMET 1.1 ASCII\n[HEADER]\nfields = timestamp TA\n[DATA]\n" + rows("2024-06-13T{h}:00 28{n}.15"),
    "Open-Meteo": "latitude,longitude,utc_offset_seconds\n50.5,10.5,0\n\ntime,temperature_2m (°C)\n"
    + rows("2024-06-13T{h}:00,{v}"),
    "Lookout": "time,sensor,value\n" + rows("2024-06-13T{h}:00:00Z,air,{v}"),
    "long": "time;probe;temp\n" + rows("2024-06-13 {h}:00;a;{v}\n2024-06-13 {h}:00;b;{v}", mark=","),
    "aligned": "date       time       a       b\n" + rows("2024-06-13 {h}:00 {v:>7} {v:>7}"),
    "exponents": "time,air\n" + rows("2024-06-13 {h}:00,{v}", [f"{float(v):.3e}" for v in VALUES]),
    "a column an hour": "date,06:00,12:00,18:00\n" + rows("2024-06-{h},{v},{v},{v}"),
    "side by side": "time a,a,time b,b\n" + rows("2024-06-13 {h}:00,{v},2024-06-13 {h}:07,{v}"),
    "time last": "air,time\n" + rows("{v},6/13/2024 1{n}:30 PM").replace(" 13:", " 1:"),
}


def tarred(data):
    buffer, member = io.BytesIO(), tarfile.TarInfo("readings.csv")
    member.size = len(data)
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        archive.addfile(member, io.BytesIO(data))
    return buffer.getvalue().rstrip(b"\0") + b"\0" * 512


def as_workbook(data):
    lines = data.decode(errors="replace").splitlines()
    return workbook(Data={number: line.split(",")[:26] for number, line in enumerate(lines, 1)})


CONTAINERS = {
    "gzip": lambda data: gzip.compress(data, mtime=0),
    "bzip2": bz2.compress,
    "xz": lambda data: lzma.compress(data, preset=0),
    "zip": lambda data: zipped({"readings.csv": data}),
    "tar": tarred,
    "xlsx": as_workbook,
}


def damaged(data, random):
    """With bytes lost, overwritten, repeated or put in, in up to three places."""
    for _ in range(random.randint(1, 3)):
        start, elsewhere = (random.randrange(len(data) + 1) for _ in range(2))
        patch = random.choice([b"", random.choice(PATCHES), random.randbytes(2), data[elsewhere:][:60]])
        data = data[:start] + patch + data[start + random.choice([0, len(patch), random.randrange(40)]) :]
    return data
