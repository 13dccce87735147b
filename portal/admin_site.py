from django.contrib.admin import AdminSite
from django.http import HttpRequest

from portal.access import hidden_stations


class Site(AdminSite):
    def has_permission(self, request: HttpRequest) -> bool:
        """Its lists, filters and choices name every station, so it is only for those who may see them all."""
        return super().has_permission(request) and not hidden_stations(request.user).exists()
