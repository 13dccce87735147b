"""What is published of one sensor: the model's verdicts on its own rows, under any labels that were given."""

from cleaning.dbn.episodes import Episode
from cleaning.dbn.interface import Mask, Verdicts
from cleaning.pipeline.label_masks import Judgements
from cleaning.pipeline.layout import Layout, OwnRows
from cleaning.pipeline.overlay import overlay_rows
from cleaning.pipeline.own_verdicts import on_own_stamps, own_verdicts, own_withheld
from cleaning.pipeline.sensors import AnySensor, limits_of


def published_rows(
    layout: Layout, sensor: AnySensor, verdicts: Verdicts, judgements: Judgements
) -> tuple[Verdicts, Mask]:
    """From the grid's `verdicts`, which were judged with these labels. Also where a label decided.

    A file's sensors have their columns for ids.
    """
    rows = layout.rows[sensor.pk]
    own = own_verdicts(rows, layout.series, verdicts, sensor.pk, limits_of([sensor])[0])
    return overlay_rows(rows, layout.series.step, sensor, own, own_withheld(rows, own, True), judgements)


def published_episode(episode: Episode, rows: OwnRows, verdicts: Verdicts) -> Episode | None:
    """A question that labels have confirmed is flagged, and whatever they call good is no longer listed."""
    within = verdicts.rows(*rows.slots.searchsorted([episode.start, episode.end + 1]).tolist())
    is_question = episode.is_question and bool(within.questioned.any())
    if not (is_question or within.refused.any()):
        return None
    return on_own_stamps(episode, rows, verdicts)._replace(is_question=is_question)
