"""What a change to the log did, in words."""

from collections.abc import Sequence

from cleaning.field_log.effects import Effect


def counted(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'' if number == 1 else 's'}"


def outcome(said: str, effects: Sequence[Effect]) -> str:
    if refused := sum(one.readings_refused for one in effects):
        said += f" Now bad, as not in the field: {counted(refused, 'reading')}."
    if restored := sum(one.readings_restored for one in effects):
        said += f" Left to the model again: {counted(restored, 'reading')}."
    return said
