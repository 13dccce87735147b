"""What the published corrections have left of each label and review, for pages to say."""

from collections.abc import Iterable

from cleaning.models import Label, Review
from cleaning.pipeline.corrected_labels import label_now, stretches_of, unreviewed
from cleaning.pipeline.label_masks import LabelSpan
from cleaning.pipeline.moves import cut
from cleaning.results.correction_sets import History

LAPSED, PARTLY, FOLLOWS = "Lapsed", "Partly lapsed", "Follows its readings"


def of_labels(history: History, labels: Iterable[Label]) -> dict[int, str]:
    """By id, for those that a correction has touched."""
    return {one.pk: fate for one in labels if not one.removed and (fate := _fate(history, one))}


def of_reviews(history: History, reviews: Iterable[Review]) -> dict[int, str]:
    return {
        one.pk: PARTLY
        for one in reviews
        if unreviewed([(one.start, one.end, history.seen_at(one.created_at))], history.now)
    }


def _fate(history: History, label: Label) -> str:
    given = LabelSpan._make(getattr(label, name) for name in LabelSpan._fields)
    seen = history.seen_by_label(label.updated_at, label.upload_id)
    if (left := label_now(given, seen, history.now, history.spacing)) == [given]:
        return ""
    parts = [part for one in left for part in stretches_of(one)]
    return LAPSED if not parts else PARTLY if cut(stretches_of(given), parts) else FOLLOWS
