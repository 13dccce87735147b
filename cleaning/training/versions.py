"""What a stored version of a model has seen."""

from cleaning.dbn.interface import Mask, Series
from cleaning.models import TrainedModel
from cleaning.pipeline.rows import within
from stations.clock import to_seconds


def trained_on(model: TrainedModel, series: Series) -> Mask:
    """The rows of the series that the model saw in training."""
    whole = [(to_seconds(model.first), to_seconds(model.last))]
    return within(series, whole) & ~within(series, model.held_out)
