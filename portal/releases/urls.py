from django.urls import path

from portal.releases import making, pages, views

# Every release's slug has a hyphen, so none is "new".
urlpatterns = [
    path("stations/<slug:code>/releases/", views.releases, name="releases"),
    path("releases/", views.index, name="release-index"),
    path("releases/new/", making.new, name="release-new"),
    path("releases/new/<int:pk>/", making.progress, name="release-job"),
    path("releases/<slug:slug>/", pages.release, name="release"),
    path("releases/<slug:slug>/doi/", pages.set_doi, name="release-doi"),
    path("releases/<slug:slug>/supersede/", pages.supersede, name="release-supersede"),
    path("releases/<slug:slug>/SHA256SUMS", views.checksums, name="release-checksums"),
    path("releases/<slug:slug>/<str:name>", views.release_file, name="release-file"),
]
