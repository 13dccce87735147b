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
    episodes = list(Episode.objects.filter(sensor__in=sensors, end__gte=start, start__lte=end))
    if not episodes:
        return
    first, last = min(e.start for e in episodes), max(e.end for e in episodes)
    origin, final = (to_seconds(station.nearest_step(moment)) for moment in (first, last))
    blank = Series(origin, station.step, np.empty(((final - origin) // station.step + 1, len(sensors))))
    known = known_codes(blank, sensors, judgements_of(station.pk, first, last))
    columns = {sensor.pk: column for column, sensor in enumerate(sensors)}
    changed = defaultdict(list)
    for episode in episodes:
        said = known[label_rows(blank, episode.start, episode.end)]
        # A label that faults either of two sensors settles their disagreement.
        other = episode.partner_id if episode.kind == DISAGREE and episode.partner_id else episode.sensor_id
        verdict = verdict_on(np.maximum(said[:, columns[episode.sensor_id]], said[:, columns[other]]))
        if verdict != episode.verdict:
            changed[verdict].append(episode.pk)
    for verdict, ids in changed.items():
        Episode.objects.filter(pk__in=ids).update(verdict=verdict)


def verdict_on(known: Codes) -> Episode.Verdict:
    if not len(known) or (known != Known.UNREVIEWED).mean() < SETTLED_SHARE:
        return Episode.Verdict.UNDECIDED
    return Episode.Verdict.CONFIRMED if (known == Known.FAULTY).any() else Episode.Verdict.REJECTED
