"""The experts' verdicts over a span of stored results."""

from cleaning.pipeline.label_masks import Judgements
from cleaning.pipeline.overlay import overlay_grid, overlay_rows
from cleaning.results.span import Span


def overlay(span: Span, judgements: Judgements) -> Span:
    if not (judgements.labels or judgements.reviews):
        return span
    own = {}
    for column, results in span.own.items():
        verdicts, by_expert = overlay_rows(
            results.rows,
            span.series.step,
            span.sensors[column],
            results.verdicts,
            results.withheld,
            judgements,
        )
        own[column] = results._replace(verdicts=verdicts, by_expert=by_expert)
    verdicts, by_expert = overlay_grid(
        span.series, span.sensors, span.verdicts, span.withheld, span.on_grid(judgements)
    )
    return span._replace(verdicts=verdicts, by_expert=by_expert, own=own)
