"""Fetching each format, and reading it back with no code of the exporter's."""

import io
import zipfile

import netCDF4
import numpy as np
import polars as pl

EXTENSIONS = ("csv", "parquet", "nc", "zip")
# The author is ORCID's own fictitious example.
RELEASE = {
    "station": ["ridge"],
    "name": "Winter v1.0",
    "authors": "Carberry, Josiah https://orcid.org/0000-0002-1825-0097\nThe Field Station",
    "start": "2024-01-30",
    "end": "2024-02-02",
}


def body(response):
    assert response.status_code == 200
    return b"".join(response.streaming_content)


def download(client, extension, code="ridge", **query):
    return body(client.get(f"/api/v1/stations/{code}/download.{extension}", query))


def network(client, extension, stations=("ridge", "valley"), **query):
    return body(client.get(f"/api/v1/download.{extension}", {"station": stations, **query}))


def series(client, code="ridge", **query):
    response = client.get(f"/api/v1/stations/{code}/series/", query)
    assert response.status_code == 200, response.content
    return response.json()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def csv_in(archive):
    (name,) = (name for name in archive if name.endswith(".csv") and name != "flag_legend.csv")
    return archive[name]


def open_netcdf(data):
    return netCDF4.Dataset("download.nc", memory=data)


def rows(data, extension):
    """As the JSON has them."""
    if extension == "nc":
        return netcdf_rows(data)
    if extension == "parquet":
        return pl.read_parquet(data).with_columns(pl.col("time").dt.strftime("%FT%TZ")).to_dicts()
    text = csv_in(unzipped(data)) if extension == "zip" else data
    return pl.read_csv(text, comment_prefix="#", infer_schema_length=None).to_dicts()


def netcdf_rows(data):
    with open_netcdf(data) as dataset:
        sensors, time = list(dataset["sensor"][:]), dataset["time"]
        stamps = [f"{moment.isoformat()}Z" for moment in netCDF4.num2date(time[:], time.units)]
        columns = {"time": np.repeat(stamps, len(sensors)).tolist(), "sensor": sensors * len(stamps)}
        if "station" in dataset.variables:
            columns["station"] = list(dataset["station"][:]) * len(stamps)
        main = "mean" if "steps" in dataset.variables else "value"
        for name, variable in dataset.variables.items():
            if variable.dimensions == ("timeseries", "time"):
                columns[main if name == "air_temperature" else name] = cells(variable)
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def cells(variable):
    values = variable[:].T.ravel().tolist()
    if variable.name == "flag" or "flag_values" not in variable.ncattrs():
        return values
    texts = (
        variable.flag_descriptions.split("\n")
        if variable.name == "correction"
        else variable.flag_meanings.split()
    )
    words = dict(zip(np.atleast_1d(variable.flag_values).tolist(), texts, strict=True))
    return [None if value is None else words[value] for value in values]
