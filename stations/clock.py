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


def start_of_day(day: date, zone: tzinfo) -> datetime:
    """In UTC. It is the first midnight if there are two, and the change of clocks if that skips midnight."""
    return datetime.combine(day, time.min, zone).astimezone(UTC)


def end_of_day(day: date, zone: tzinfo) -> datetime:
    """The second before the next day starts, in UTC, since 23:59:59 may come twice or not at all."""
    return start_of_day(day + timedelta(days=1), zone) - timedelta(seconds=1)


def parse_moment(text: str, zone: tzinfo, *, is_end: bool = False) -> datetime:
    """An ISO date or time, in `zone` unless it says otherwise. As an end, a date includes its day."""
    text = text.strip()
    try:
        moment = date.fromisoformat(text)
    except ValueError:
        try:
            moment = datetime.fromisoformat(text)
        except ValueError:
            raise ValueError(f"“{text}” is not a date or time like 2024-06-03 or 2024-06-03T14:00.") from None
    if not EARLIEST.year < moment.year < LATEST.year:
        raise ValueError(f"“{text}” is not between the years {EARLIEST.year} and {LATEST.year}.")
    if not isinstance(moment, datetime):
        return end_of_day(moment, zone) if is_end else start_of_day(moment, zone)
    return (moment if moment.tzinfo else moment.replace(tzinfo=zone)).astimezone(UTC)
