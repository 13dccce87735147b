"""Cleaning a simulated network of loggers, and judging the result."""

from datetime import UTC

import numpy as np

from cleaning.dbn.interface import Reason
from cleaning.dbn.network.places import Place
from cleaning.dbn.sentences import explain
from cleaning.pipeline.label_masks import Judgements
from cleaning.pipeline.network import StationRecord, clean_network
from cleaning.pipeline.sensors import FileSensor
from cleaning.simulation.lone_loggers import sound_network
from stations.clock import HOUR


def valley(count=5, days=100, seed=0, roughness=0.3, step=HOUR, **more):
    return sound_network(count, days, seed, roughness, step, **more)


def record(logger, has_place=True, labels=(), training_rows=None):
    series, site = logger.series, logger.site
    return StationRecord(
        series,
        [FileSensor(column) for column in range(series.values.shape[1])],
        Judgements(list(labels), []),
        Place(site.latitude, site.longitude, site.elevation) if has_place else Place(),
        len(series.values) if training_rows is None else training_rows,
    )


def clean(records, live=False, model="tower"):
    return clean_network(records, model, live, progress=lambda _: None)


def cleaned(loggers, has_place=True, live=False):
    return clean([record(logger, has_place) for logger in loggers], live)


def rows_of(logger, rows):
    return logger._replace(series=logger.series.rows(rows.start or 0, rows.stop), truth=logger.truth[rows])


def plus(logger, degrees, rows=slice(None)):
    values = logger.series.values.copy()
    values[rows] += degrees
    return logger.logging(values)


def caught(logger, result, reason=None):
    """The share of its faulty readings that were refused, for this reason if one is given."""
    found = result.verdicts.refused if reason is None else result.verdicts.reason == reason
    return found[logger.faulty].mean()


def wrongly_refused(loggers, results):
    """The greatest share of any logger's readings that were sound and refused."""
    pairs = zip(loggers, results, strict=True)
    return max((result.verdicts.refused & ~logger.faulty).mean() for logger, result in pairs)


def error(logger, result):
    """°C, of the estimates where it was faulty."""
    return np.abs(result.verdicts.estimate - logger.truth)[logger.faulty].mean()


def sentence(result, reason=Reason.CLOCK, ongoing=True):
    longest = max((one for one in result.episodes if one.reason == reason), key=lambda one: one.readings)
    return explain(longest, ["plot 12"], UTC, ongoing)
