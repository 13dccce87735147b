"""Between datetimes, which people and the database use, and the epoch seconds of arrays."""

from datetime import UTC, date, datetime, time, timedelta, tzinfo

HOUR = 3600
DAY = 24 * HOUR
YEAR = 31_556_952  # the Gregorian calendar's mean

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
EARLIEST = datetime(1800, 1, 1, tzinfo=UTC)
LATEST = datetime(2200, 1, 1, tzinfo=UTC)


def to_seconds(moment: datetime) -> int:
    return (moment - EPOCH) // timedelta(seconds=1)


def from_seconds(seconds: float) -> datetime:
    return EPOCH + timedelta(seconds=float(seconds))


def stamp(moment: datetime) -> str:
    return moment.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def parse_moment(text: str, zone: tzinfo, *, is_end: bool = False) -> datetime:
    """An ISO date or time, in `zone` unless it says otherwise. As an end, a date includes its day."""
    text = text.strip()
    try:
        moment = datetime.combine(date.fromisoformat(text), time(23, 59, 59) if is_end else time.min)
    except ValueError:
        try:
            moment = datetime.fromisoformat(text)
        except ValueError:
            raise ValueError(f"“{text}” is not a date or time like 2024-06-03 or 2024-06-03T14:00.") from None
    if not EARLIEST.year < moment.year < LATEST.year:
        raise ValueError(f"“{text}” is not between the years {EARLIEST.year} and {LATEST.year}.")
    return (moment if moment.tzinfo else moment.replace(tzinfo=zone)).astimezone(UTC)
