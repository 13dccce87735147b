from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from cleaning import queue
from cleaning.models import Alert, Cleaner, Job, Label, Review, Subscription, TrainedModel, Webhook
from cleaning.training.edits import sensor_edited, station_edited
from stations.admin import ReadOnlyAdmin
from stations.deletion import obstacle_to_deleting
from stations.forms import SensorForm, StationForm
from stations.models import Sensor, Station


class SensorInline(admin.TabularInline):
    model = Sensor
    form = SensorForm
    readonly_fields = ["step"]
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

    form = StationForm
    exclude = ["phase"]
    list_display = ["name", "code", "elevation", "timezone", "step", "simulated"]
    search_fields = ["name", "code"]
    prepopulated_fields = {"code": ["name"]}
    filter_horizontal = ["experts"]
    inlines = [CleanerInline, SensorInline]

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **keywords: Any) -> Any:
        about = {"step_is_fixed": "Until this is set, the step follows the readings."}
        return super().get_form(request, obj, change, help_texts=about, **keywords)

    def save_model(self, request: HttpRequest, station: Station, form: Any, change: bool) -> None:
        if change:
            Cleaner.locked(station)
        station.save()

    def save_formset(self, request: HttpRequest, form: Any, formset: Any, change: bool) -> None:
        formset.save()
        for edited in (one for one in formset if one.has_changed()):
            if formset.model is Sensor:
                sensor_edited(edited.instance, edited.changed_data, edited.initial.get("code", ""))
            else:
                station_edited(form.instance, edited.changed_data)

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        super().save_related(request, form, formsets, change)
        station_edited(form.instance, form.changed_data)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return bool(obj) and not obstacle_to_deleting(obj) and super().has_delete_permission(request, obj)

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
