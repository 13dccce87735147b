import logging
import math
import time

from django.http import UnreadablePostError

from stations import disk

REMINDER_SECONDS = 60


class WithoutNoise(logging.Filter):
    """Leaves out what is no fault of Lookout's, and tells of a full disk in one line a minute."""

    last_reminder = -math.inf

    def filter(self, record: logging.LogRecord) -> bool:
        error = record.exc_info[1] if record.exc_info else None
        if disk.is_full(error):
            return self.remind(record)
        # /healthz answers 503 as often as a monitor asks.
        is_refusal = getattr(record, "status_code", None) in (503, 507)
        return not is_refusal and not isinstance(error, UnreadablePostError)

    def remind(self, record: logging.LogRecord) -> bool:
        if time.monotonic() < self.last_reminder + REMINDER_SECONDS:
            return False
        self.last_reminder = time.monotonic()
        record.msg, record.args = "The disk is full. Work goes on by itself when there is room.", ()
        record.exc_info = record.exc_text = None
        return True
