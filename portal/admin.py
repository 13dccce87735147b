from django.contrib import admin
from django.http import HttpRequest

from portal.models import Release


@admin.register(Release)
class ReleaseAdmin(admin.ModelAdmin):
    """For looking only: a paper may cite a release, so not even an administrator alters one."""

    list_display = ("name", "station", "start", "end", "created_by", "created_at")
    list_filter = ("station",)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Release | None = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Release | None = None) -> bool:
        return False
