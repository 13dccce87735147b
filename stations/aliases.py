"""Import paths that a release offered and that have since moved. They keep working from this table.

It is in `stations` because every other package imports that one first.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

# "module" or "module:name", as it was and as it is. A name's entry comes before its module's.
ALIASES = {
    "cleaning.alerts.delivery": "cleaning.jobs.alerting",
    "cleaning.dbn.episodes:explain": "cleaning.dbn.sentences:explain",
    "cleaning.dbn.interface:DAY": "stations.clock:DAY",
    "cleaning.dbn.tower.readings:runs": "cleaning.dbn.spans:runs",
    "cleaning.importing": "cleaning.jobs.importing",
    "cleaning.jobs.broker": "cleaning.queue.broker",
    "cleaning.jobs.queue": "cleaning.queue",
    "cleaning.labels.kinds": "cleaning.pipeline.label_kinds",
    "cleaning.labels.overlay": "cleaning.results.overlay",
    "cleaning.labels.painting": "cleaning.pipeline.label_masks",
    "cleaning.labels.painting:Painted": "cleaning.pipeline.label_masks:LabelMasks",
    "cleaning.labels.painting:judgements_of": "cleaning.results.judgements:judgements_of",
    "cleaning.labels.painting:paint": "cleaning.pipeline.label_masks:label_masks",
    "cleaning.labels.settling": "cleaning.results.episode_verdicts",
    "cleaning.labels.settling:settle": "cleaning.results.episode_verdicts:update_verdicts",
    "cleaning.labels.verdicts:settling": "cleaning.labels.verdicts:bulk_labels",
    "cleaning.report": "cleaning.standalone.report",
    "cleaning.report.page": "cleaning.standalone.report.page",
    "cleaning.report.traces": "cleaning.standalone.report.traces",
    "cleaning.results.inference:record_of": "cleaning.results.record:record_of",
    "cleaning.results.inference:replace_estimates": "cleaning.pipeline.judging:replace_estimates",
    "cleaning.results.publishing": "cleaning.jobs.publishing",
    "cleaning.results.span:cleaned_from": "cleaning.pipeline.table:cleaned_values",
    "cleaning.results.span:limits_of": "cleaning.pipeline.sensors:limits_of",
    "cleaning.results.span:rows_between": "cleaning.pipeline.rows:rows_between",
    "cleaning.scores.scorecard:score_station": "cleaning.jobs.scoring:score_station",
    "cleaning.standalone.inputs:known_faults": "cleaning.standalone.label_files:known_from_rows",
    "cleaning.standalone.pipeline": "cleaning.standalone.request",
    "cleaning.table": "cleaning.pipeline.table",
    "cleaning.thinning": "cleaning.pipeline.thinning",
    "cleaning.training.jobs": "cleaning.jobs.training",
    "cleaning.training.lesson": "cleaning.pipeline.training_set",
    "cleaning.training.lesson:Lesson": "cleaning.pipeline.training_set:TrainingSet",
    "cleaning.training.lesson:trained_on": "cleaning.training.versions:trained_on",
    "cleaning.watching": "cleaning.jobs.watching",
    "portal.api.series:Series": "portal.api.series:SeriesView",
    "portal.workbench.labelling:import_file": "portal.workbench.label_files:import_file",
    "portal.workbench.labelling:mark_reviewed": "portal.workbench.periods:mark_reviewed",
    "portal.workbench.labelling:reopen": "portal.workbench.periods:reopen",
    "portal.workbench.review:settle_one": "portal.workbench.settling:settle_one",
    "portal.workbench.review:settle_small": "portal.workbench.settling:settle_small",
    "portal.workbench.review:undo": "portal.workbench.undoing:undo",
    "stations.remembering": "stations.saved_options",
    "stations.remembering:forget": "stations.saved_options:discard_options",
    "stations.remembering:read_answering": "stations.saved_options:read_with_saved_answers",
    "stations.remembering:read_remembering": "stations.saved_options:read_with_saved_options",
    "stations.remembering:remember": "stations.saved_options:save_options",
    "stations.remembering:remember_order": "stations.saved_options:save_date_order",
    "stations.storing:READINGS_TO_FIX_STEP": "stations.steps:READINGS_TO_FIX_STEP",
    "stations.storing:all_times": "stations.steps:all_times",
    "stations.storing:derive_step": "stations.steps:derive_step",
    "stations.storing:follow_step": "stations.steps:follow_step",
}
MODULES = {old.partition(":")[0] for old in ALIASES}


def add_old_names(module: ModuleType, old_path: str) -> None:
    """They are looked up when asked for, so an old path loads no more than its user needs."""

    def old_name(name: str) -> Any:
        if not (new := ALIASES.get(f"{old_path}:{name}")):
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
        home, _, name = new.partition(":")
        return getattr(import_module(home), name)

    vars(module)["__getattr__"] = old_name


class MovedModuleLoader(Loader):
    """The old path gives the very same module, so a setting changed through it takes effect."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = moved = import_module(ALIASES[module.__name__])
        add_old_names(moved, module.__name__)


class SourceWithOldNamesLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        add_old_names(module, module.__name__)


class AliasFinder(MetaPathFinder):
    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if fullname in ALIASES:
            return ModuleSpec(fullname, MovedModuleLoader())
        spec = PathFinder.find_spec(fullname, path) if fullname in MODULES else None
        if spec and spec.origin:
            spec.loader = SourceWithOldNamesLoader(fullname, spec.origin)
        return spec


def install() -> None:
    sys.meta_path.insert(0, AliasFinder())
