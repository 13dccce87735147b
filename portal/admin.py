from django.contrib import admin
from django.contrib.auth.admin import UserAdmin
from django.contrib.auth.forms import UserChangeForm
from django.contrib.auth.models import User
from django.http import HttpRequest

from portal.models import Release
from portal.setup.administrators import keep_an_administrator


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


class PersonChangeForm(UserChangeForm):
    def clean(self) -> None:
        super().clean()
        keep_an_administrator(self.instance, self.cleaned_data)


class PersonAdmin(UserAdmin):
    form = PersonChangeForm

    def has_delete_permission(self, request: HttpRequest, obj: User | None = None) -> bool:
        """An administrator steps down first, which the last one cannot."""
        return not (obj and obj.is_superuser) and super().has_delete_permission(request, obj)


admin.site.unregister(User)
admin.site.register(User, PersonAdmin)
