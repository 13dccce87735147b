from django.urls import include, path, re_path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from portal.api import downloads, episodes, index, jobs, labels, posting, releases, scores, series, stations
from portal.corrections import urls as corrections
from portal.exports.formats import FORMATS
from portal.field_log import urls as field_log

app_name = "api"

of_a_station = [
    path("", stations.StationDetail.as_view(), name="station"),
    path("series/", series.SeriesView.as_view(), name="series"),
    *(
        path(f"download.{end}", downloads.download_view(end).as_view(), name=f"download-{end}")
        for end in FORMATS
    ),
    path("episodes/", episodes.Episodes.as_view(), name="episodes"),
    path("labels/", labels.Labels.as_view(), name="labels"),
    path("scores/", scores.Scores.as_view(), name="scores"),
    path("releases/", releases.Releases.as_view(), name="releases"),
    path("readings/", posting.Readings.as_view(), name="readings"),
    path("uploads/", posting.Uploads.as_view(), name="uploads"),
    path("uploads/<str:name>", posting.NamedUploads.as_view(), name="named-upload"),
    *field_log.api_urlpatterns,
    *corrections.api_urlpatterns,
]

urlpatterns = [
    path("", index.root, name="root"),
    path("stations/", stations.StationList.as_view(), name="stations"),
    path("stations/<slug:code>/", include(of_a_station)),
    *(
        path(
            f"download.{end}", downloads.network_download_view(end).as_view(), name=f"network-download-{end}"
        )
        for end in FORMATS
    ),
    path("jobs/<int:id>/", jobs.JobDetail.as_view(), name="job"),
    path("schema/", SpectacularAPIView.as_view(), name="schema"),
    # The split view serves its script as a file, since the content security policy forbids inline ones.
    path("docs/", SpectacularSwaggerSplitView.as_view(url_name="api:schema"), name="docs"),
    # Only with a slash or an extension, so that Django still redirects an address that lacks its slash.
    re_path(r"^.*(?:/|\.\w+)$", index.not_found),
]
