from collections.abc import Iterable
from hashlib import sha256

from cleaning.models import Episode


def fingerprint(episodes: Iterable[Episode]) -> str:
    """A form carries it to prove which episodes were shown. It leaves out ids, which a cleaning may renew."""
    shown = sorted(
        f"{one.sensor_id} {one.start} {one.end} {one.kind} {one.readings} {one.size}" for one in episodes
    )
    return sha256("\n".join(shown).encode()).hexdigest()[:16]
