from django.urls import URLPattern, path

from portal.field_log import listing

urlpatterns = [path("stations/<slug:code>/field-log/", listing.listing, name="field-log")]
api_urlpatterns: list[URLPattern] = []  # under a station's address
