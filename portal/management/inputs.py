from pathlib import Path

from django.core.management.base import CommandError

from stations.formats import UnreadableError
from stations.formats.unpacking import check_size


def read_bytes(path: Path) -> bytes:
    try:
        check_size(path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise CommandError(f"{path} cannot be read: {error.strerror}.") from None
    except UnreadableError as refusal:
        raise CommandError(str(refusal.about(path.name))) from None
