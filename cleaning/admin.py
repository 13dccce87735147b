from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from cleaning import queue
from cleaning.models import Alert, Cleaner, Job, Label, Review, Subscription, TrainedModel, Webhook
from cleaning.results.staleness import mark_stale, tell_borrowers
from cleaning.training.comparisons import compare_if_needed
from stations.admin import ReadOnlyAdmin
from stations.models import Sensor, Station, Upload
from stations.saved_options import follow_renaming


class SensorInline(admin.TabularInline):
    model = Sensor
    readonly_fields = ["step", "phase"]
    extra = 0
    can_delete = False


class CleanerInline(admin.StackedInline):
    model = Cleaner
    fields = ["model_name", "model"]
    readonly_fields = ["model"]
    can_delete = False


@admin.register(Station)
class StationAdmin(admin.ModelAdmin):
    """Here and not in `stations`, because a change of step, limits or model must reach the results."""

    list_display = ["name", "code", "elevation", "timezone", "step", "simulated"]
    search_fields = ["name", "code"]
    prepopulated_fields = {"code": ["name"]}
    filter_horizontal = ["experts"]
    inlines = [CleanerInline, SensorInline]

    def save_model(self, request: HttpRequest, station: Station, form: Any, change: bool) -> None:
        if change:
            Cleaner.locked(station)
        station.step_is_fixed |= bool({"step", "phase"} & set(form.changed_data))
        station.save()

    def save_formset(self, request: HttpRequest, form: Any, formset: Any, change: bool) -> None:
        formset.save()
        for edited in formset.initial_forms:
            if "code" in edited.changed_data:
                follow_renaming(edited.instance, edited.initial["code"])

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        super().save_related(request, form, formsets, change)
        if {"step", "phase", "timezone"} & set(form.changed_data) or any(f.has_changed() for f in formsets):
            mark_stale(form.instance)
        if any(
            {"low", "high", "sentinels"} & set(one.changed_data) for f in formsets for one in f.initial_forms
        ):
            tell_borrowers(form.instance)
        compare_if_needed(Cleaner.of(form.instance))

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        """Only once its uploads are withdrawn, so that no slip can cost readings."""
        in_use = obj is None or obj.uploads.filter(status=Upload.Status.STORED).exists()
        return not in_use and super().has_delete_permission(request, obj)

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        # Its jobs and uploads cannot be deleted singly, but they go with it.
        listed, counts, _, protected = super().get_deleted_objects(objs, request)
        return listed, counts, set(), protected


@admin.register(Job)
class JobAdmin(ReadOnlyAdmin):
    list_display = ["pk", "kind", "station", "status", "attempts", "created_at", "message"]
    list_filter = ["status", "kind", "station"]
    actions = ["retry"]

    def has_delete_permission(self, request: HttpRequest, obj: Job | None = None) -> bool:
        return obj is not None and obj.is_finished

    @admin.action(description="Try the failed ones again")
    def retry(self, request: HttpRequest, jobs: QuerySet[Job]) -> None:
        for job in jobs:
            queue.retry(job)


@admin.register(TrainedModel)
class TrainedModelAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "station", "is_candidate", "first", "last", "created_at"]
    list_filter = ["station"]


@admin.register(Label)
class LabelAdmin(ReadOnlyAdmin):
    list_display = ["sensor", "grade", "kind", "start", "end", "source", "removed"]
    list_filter = ["sensor__station", "grade", "simulated"]


@admin.register(Review)
class ReviewAdmin(ReadOnlyAdmin):
    list_display = ["station", "start", "end", "source", "removed"]


@admin.register(Alert)
class AlertAdmin(ReadOnlyAdmin):
    list_display = ["created_at", "station", "event", "text"]


admin.site.register(Subscription, list_display=["user", "station"])
admin.site.register(Webhook, list_display=["name", "station"])
