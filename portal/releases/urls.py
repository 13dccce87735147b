from django.urls import path

from portal.releases import views

urlpatterns = [
    path("stations/<slug:code>/releases/", views.releases, name="releases"),
    path("releases/<slug:slug>/", views.release, name="release"),
    path("releases/<slug:slug>/SHA256SUMS", views.checksums, name="release-checksums"),
    path("releases/<slug:slug>/<str:name>", views.release_file, name="release-file"),
]
