"""Whether experts have confirmed or rejected an episode, worked out from their labels and reviews."""

from collections import defaultdict
from datetime import datetime

import numpy as np

from cleaning.dbn.interface import Codes, Known, Series
from cleaning.models import Episode
from cleaning.pipeline.label_kinds import DISAGREE
from cleaning.pipeline.label_masks import known_codes, label_rows
from cleaning.results.judgements import judgements_of
from stations.clock import to_seconds
from stations.models import Station

# An episode that grows well beyond what was judged returns to the queue.
SETTLED_SHARE = 0.9


def update_verdicts(station: Station, start: datetime, end: datetime) -> None:
    sensors = list(station.sensors.all())
    episodes = list(Episode.singles.filter(sensor__in=sensors, end__gte=start, start__lte=end))
    if not episodes:
        return
    first, last = min(e.start for e in episodes), max(e.end for e in episodes)
    origin, final = (to_seconds(station.nearest_step(moment)) for moment in (first, last))
    blank = Series(origin, station.step, np.empty(((final - origin) // station.step + 1, len(sensors))))
    known = known_codes(blank, sensors, judgements_of(station.pk, first, last))
    columns = {sensor.pk: column for column, sensor in enumerate(sensors)}
    changed = defaultdict(list)
    for episode in episodes:
        said = np.concatenate([known[label_rows(blank, *period)] for period in episode.periods])
        # A label that faults either of two sensors settles their disagreement.
        other = episode.partner_id if episode.kind == DISAGREE and episode.partner_id else episode.sensor_id
        verdict = verdict_on(np.maximum(said[:, columns[episode.sensor_id]], said[:, columns[other]]))
        if verdict != episode.verdict:
            changed[verdict].append(episode.pk)
    for verdict, ids in changed.items():
        Episode.every.filter(pk__in=ids).update(verdict=verdict)
    touched = {pk for ids in changed.values() for pk in ids}
    for group in {episode.group_id for episode in episodes if episode.group_id and episode.pk in touched}:
        parts = list(Episode.every.filter(group=group).values_list("verdict", flat=True))
        Episode.every.filter(pk=group).update(verdict=verdict_on_parts(parts))


def verdict_on_parts(verdicts: list[str]) -> Episode.Verdict:
    """One new spike brings a group back to the queue, since nobody has seen it."""
    precedence = (Episode.Verdict.UNDECIDED, Episode.Verdict.CONFIRMED, Episode.Verdict.REJECTED)
    return next(verdict for verdict in precedence if verdict in verdicts)


def verdict_on(known: Codes) -> Episode.Verdict:
    if not len(known) or (known != Known.UNREVIEWED).mean() < SETTLED_SHARE:
        return Episode.Verdict.UNDECIDED
    return Episode.Verdict.CONFIRMED if (known == Known.FAULTY).any() else Episode.Verdict.REJECTED
