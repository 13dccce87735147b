from stations.models.readings import Conflict, Reading
from stations.models.stations import Sensor, Station
from stations.models.tokens import LoggerToken
from stations.models.uploads import Upload, UploadPart, WatchedFile

__all__ = ["Conflict", "LoggerToken", "Reading", "Sensor", "Station", "Upload", "UploadPart", "WatchedFile"]
