from stations.models.campaigns import Campaign, CampaignFile
from stations.models.events import Event, EventChange, FormerHeight
from stations.models.readings import Conflict, Reading
from stations.models.stations import Sensor, Station
from stations.models.streams import Feed, Stream
from stations.models.tokens import LoggerToken
from stations.models.uploads import Upload, UploadPart, WatchedFile

__all__ = [
    "Campaign",
    "CampaignFile",
    "Conflict",
    "Event",
    "EventChange",
    "Feed",
    "FormerHeight",
    "LoggerToken",
    "Reading",
    "Sensor",
    "Station",
    "Stream",
    "Upload",
    "UploadPart",
    "WatchedFile",
]
