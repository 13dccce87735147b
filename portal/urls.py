from django.conf import settings
from django.contrib import admin
from django.urls import URLPattern, URLResolver, include, path
from django.views.generic import RedirectView

from portal.charts import views as charts
from portal.pages import (
    calendar,
    compare,
    download,
    health,
    labels,
    model,
    network_calendar,
    overview,
    scores,
    station,
)
from portal.workbench import (
    campaign,
    jobs,
    label_files,
    labelling,
    periods,
    references,
    review,
    settling,
    streams,
    subscriptions,
    training,
    undoing,
    upload,
)

admin.site.site_header = admin.site.site_title = f"{settings.SITE_NAME} administration"

station_urls = [
    path("", station.series, name="station"),
    path("chart.json", charts.series, name="chart"),
    path("calendar/", calendar.calendar, name="calendar"),
    path("model/", model.model, name="model"),
    path("model/retrain/", training.retrain, name="retrain"),
    path("model/<int:version>/use/", training.use_version, name="use-version"),
    path("references/<slug:other>/exclude/", references.exclude, name="exclude-reference"),
    path("references/<slug:other>/allow/", references.allow, name="allow-reference"),
    path("scores/", scores.for_station, name="scores"),
    path("labels/", labels.listing, name="labels"),
    path("labels.csv", labels.export, name="labels-export"),
    path("labels/add/", labelling.add, name="label-add"),
    path("labels/import/", label_files.import_file, name="labels-import"),
    path("labels/<int:pk>/", labelling.edit, name="label-edit"),
    path("reviews/add/", periods.mark_reviewed, name="review-add"),
    path("reviews/<int:pk>/reopen/", periods.reopen, name="review-reopen"),
    path("settle/", settling.settle_one, name="settle"),
    path("uploads/<int:pk>/", upload.detail, name="upload-detail"),
    path("uploads/<int:pk>/file/", upload.original, name="upload-file"),
    path("uploads/<int:pk>/withdraw/", upload.withdraw, name="upload-withdraw"),
    path("streams/<int:pk>/", streams.detail, name="stream"),
    path("jobs/<int:pk>/retry/", jobs.retry, name="job-retry"),
]

account_urls: list[URLPattern | URLResolver] = [
    path("alerts/", subscriptions.subscriptions, name="subscriptions"),
    path("", include("django.contrib.auth.urls")),
]

urlpatterns = [
    path("", overview.overview, name="overview"),
    path("stations/<slug:code>/", include(station_urls)),
    path("calendar/", network_calendar.calendar, name="network-calendar"),
    path("compare/", compare.compare, name="compare"),
    path("scores/", scores.for_network, name="network-scores"),
    path("download/", download.download, name="download"),
    path("favicon.ico", RedirectView.as_view(url=f"{settings.STATIC_URL}icon.svg"), name="icon"),
    path("healthz", health.health, name="health"),
    path("review/", review.queue, name="review"),
    path("review/bulk/", settling.settle_small, name="settle-small"),
    path("review/undo/", undoing.undo, name="undo"),
    path("upload/", upload.start, name="upload"),
    path("upload/<int:pk>/", campaign.detail, name="campaign"),
    path("upload/loggers/", streams.listing, name="streams"),
    path("jobs/", jobs.listing, name="jobs"),
    path("accounts/", include(account_urls)),
    path("admin/", admin.site.urls),
    path("api/v1/", include("portal.api.urls")),
    path("", include("portal.releases.urls")),
    path("", include("portal.setup.urls")),
    path("", include("portal.field_log.urls")),
    path("", include("portal.corrections.urls")),
]
