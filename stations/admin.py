from typing import Any

from django.contrib import admin, messages
from django.http import HttpRequest

from stations.models import LoggerToken, Stream, Upload


class ReadOnlyAdmin(admin.ModelAdmin):
    """For records that only Lookout writes."""

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


@admin.register(Upload)
class UploadAdmin(ReadOnlyAdmin):
    list_display = ["name", "station", "status", "sender", "created_at", "first", "last"]
    list_filter = ["status", "station"]
    search_fields = ["name"]


@admin.register(Stream)
class StreamAdmin(ReadOnlyAdmin):
    list_display = ["station", "serial", "table", "site", "status"]
    list_filter = ["status", "station"]
    search_fields = ["serial", "site"]


@admin.register(LoggerToken)
class LoggerTokenAdmin(admin.ModelAdmin):
    list_display = ["name", "station", "created_at"]

    def save_model(self, request: HttpRequest, token: LoggerToken, form: Any, change: bool) -> None:
        if change:
            token.save()
        else:
            messages.warning(request, f"Copy this token now; it is not shown again: {token.issue()}")
