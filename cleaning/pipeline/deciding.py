"""The three outcomes: a reading is good, or flagged, or part of a question.

A suspected fault is flagged only if it is likely. Otherwise it is a question for an expert. Its readings keep
flag 1 and their values, and also their reason, by which the question can be found again.
"""

from collections.abc import Sequence

import numpy as np

from cleaning.dbn.confidence import LIKELY, confidence_in
from cleaning.dbn.episodes import Episode, Testimony, count_witnesses, find_episodes
from cleaning.dbn.interface import OBVIOUS, Flag, Mask, Series, State, Verdicts
from cleaning.dbn.spans import covered


def decide(
    series: Series, verdicts: Verdicts, testimonies: Sequence[Testimony] = (), *, live: bool = False
) -> tuple[Verdicts, list[Episode]]:
    """From a model's verdicts: those to publish, and the episodes, questions included."""
    if live:
        return _decide_on_arrival(series, verdicts, testimonies)
    episodes, asked = find_episodes(series, verdicts, testimonies), np.zeros(verdicts.flag.shape, bool)
    for sensor, column in enumerate(asked.T):
        own = ((one.start, one.end) for one in episodes if one.is_question and one.sensor == sensor)
        column[:] = covered(series.times, own)
    return unflagged(verdicts, asked), episodes


def unflagged(verdicts: Verdicts, asked: Mask) -> Verdicts:
    """With the readings of questions called good. An error code among them stays flagged."""
    if not asked.any():
        return verdicts
    flag, state = verdicts.flag.copy(order="K"), verdicts.state.copy(order="K")
    cells = asked & verdicts.refused
    cells[cells] = ~np.isin(verdicts.reason[cells], OBVIOUS)
    flag[cells], state[cells] = Flag.GOOD, State.GOOD
    return verdicts._replace(flag=flag, state=state)


def _decide_on_arrival(
    series: Series, verdicts: Verdicts, testimonies: Sequence[Testimony]
) -> tuple[Verdicts, list[Episode]]:
    """An episode's confidence depends on its later readings, so each reading is decided by its own."""
    witnesses, errors = count_witnesses(series, verdicts, testimonies), series.values - verdicts.estimate
    confidence = confidence_in(verdicts.fault_probability, verdicts.reason, witnesses, errors)
    decided = unflagged(verdicts, confidence < LIKELY)
    episodes = [
        episode._replace(is_question=is_question)
        for is_question, readings in ((False, decided.refused), (True, decided.questioned))
        for episode in find_episodes(series, decided, testimonies, readings)
    ]
    return decided, sorted(episodes, key=lambda episode: (episode.start, episode.sensor))
