from django.urls import path

from portal.field_log import api, editing, listing, tables

urlpatterns = [
    path("stations/<slug:code>/field-log/", listing.listing, name="field-log"),
    path("stations/<slug:code>/field-log/add/", editing.add, name="field-log-add"),
    path("stations/<slug:code>/field-log/<int:pk>/", editing.edit, name="field-log-edit"),
    path("field-log/import/", tables.import_table, name="field-log-import"),
    path("field-log/import/undo/", tables.undo, name="field-log-undo"),
]
api_urlpatterns = [path("events/", api.Events.as_view(), name="events")]  # under a station's address
