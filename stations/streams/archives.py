"""An archive that an unattended sender brings may hold several loggers, and a file is read as one's."""

from hashlib import sha256

from stations import uploads
from stations.formats import LoggerFile, ReadOptions, members
from stations.models import Upload
from stations.network.origins import identity
from stations.streams.probing import Source, probe


def other_loggers(upload: Upload, file: LoggerFile, options: ReadOptions) -> list[tuple[str, bytes]]:
    """The files that name another logger or table than `file`, and that the station does not have yet."""
    if upload.attended or upload.teaches:
        return []
    files, others = members(uploads.content(upload), upload.name), []
    for name, data in files if len(files) > 1 else ():
        probed = probe(Source(data, name), options, upload.station.remembered_options)
        if probed and any(probed.origin) and identity(probed.origin) != identity(file.origin):
            same = upload.station.uploads.filter(
                name=uploads.printable(name), sha256=sha256(data).hexdigest()
            )
            if not same.exclude(status=Upload.Status.REFUSED).exists():
                others.append((name, data))
    return others
