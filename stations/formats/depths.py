"""Codes such as `T10`, which at many stations is the soil at 10 cm, and at others the air at 10 m."""

import re

from stations.formats.channels import Channel
from stations.formats.statistics import probe_name

CODE = re.compile(r"(t|st|te|tg|tb) (\d{1,3})")
USUAL_DEPTHS = {5, 10, 15, 20, 25, 30, 40, 50, 60, 75, 80, 100, 150, 200, 300}  # cm


def may_be_soil(channels: list[Channel]) -> list[Channel]:
    """Not `T10` beside `T9` or `T11`, which only numbers its probe."""
    found = {channel: CODE.fullmatch(probe_name(channel.title)) for channel in channels}
    codes = {channel: (code[1], int(code[2])) for channel, code in found.items() if code}
    return [
        channel
        for channel, (letters, number) in codes.items()
        if number in USUAL_DEPTHS
        and not channel.field.wanted
        and {(letters, number - 1), (letters, number + 1)}.isdisjoint(codes.values())
    ]
