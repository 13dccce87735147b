"""Bytes in, a table of UTC times and °C out."""

from stations.formats.reader import read_file, read_path
from stations.formats.types import LARGEST_FILE, LoggerFile, ReadOptions, UnreadableError
from stations.formats.unpacking import members

__all__ = [
    "LARGEST_FILE",
    "LoggerFile",
    "ReadOptions",
    "UnreadableError",
    "members",
    "read_file",
    "read_path",
]
