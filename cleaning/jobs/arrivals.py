"""The labels that come with readings, whether these are imported or take a withdrawn upload's place."""

from cleaning.labels import reviews, source_flags
from stations.formats import LoggerFile
from stations.models import Upload
from stations.storing import Added


def label_arrivals(upload: Upload, file: LoggerFile, added: Added) -> None:
    reviews.exempt_late_readings(upload.station, added)
    if upload.flag_credit:
        source_flags.label_flags(upload, file)
