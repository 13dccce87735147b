"""The download formats, by file extension."""

from collections.abc import Iterator
from typing import NamedTuple

from django.utils.module_loading import import_string
from django.utils.text import slugify

from portal.exports.metadata import Metadata


class Format(NamedTuple):
    name: str
    media_type: str
    module: str  # imported on first use, as Arrow and HDF5 are slow to load

    @property
    def content_type(self) -> str:
        return f"{self.media_type}; charset=utf-8" if self.media_type.startswith("text/") else self.media_type

    def stream(self, metadata: Metadata) -> Iterator[bytes]:
        return import_string(f"portal.exports.{self.module}.stream")(metadata)


FORMATS = {
    "csv": Format("CSV", "text/csv", "csv_file"),
    "parquet": Format("Parquet", "application/vnd.apache.parquet", "parquet"),
    "nc": Format("NetCDF", "application/x-netcdf", "netcdf"),
    "zip": Format("Archive with EML", "application/zip", "archive"),
}


def file_name(metadata: Metadata, extension: str) -> str:
    """Such as ridge_day_filled_2024-01-10_2024-04-18.csv."""
    selection, count = metadata.selection, len(metadata.parts)
    place = f"{count}-stations" if count > 1 else slugify(selection.station.code) or "station"
    simulated = ["simulated"] if metadata.simulated else []
    wide = ["wide"] if selection.is_wide else []
    parts = [place, *simulated, selection.resolution, selection.values, *wide, *metadata.days]
    return f"{'_'.join(parts)}.{extension}"
