from django.urls import include, path

from portal.setup import people, profile, sensors, stations, tokens, welcome

station_urls = [
    path("", stations.summary, name="station-settings"),
    path("details/", stations.edit, name="station-edit"),
    path("delete/", stations.delete, name="station-delete"),
    path("experts/", stations.experts, name="station-experts"),
    path("sensors/<int:pk>/", sensors.edit, name="sensor-edit"),
    path("sensors/<int:pk>/merge/", sensors.merge, name="sensor-merge"),
    path("tokens/add/", tokens.add, name="token-add"),
    path("tokens/<int:pk>/revoke/", tokens.revoke, name="token-revoke"),
]

urlpatterns = [
    path("setup/", welcome.welcome, name="first-run"),
    path("setup/station/", stations.add, name="station-add"),
    path("stations/<slug:code>/settings/", include(station_urls)),
    path("people/", people.listing, name="people"),
    path("people/add/", people.add, name="person-add"),
    path("people/<int:pk>/", people.edit, name="person-edit"),
    path("people/<int:pk>/link/", people.new_link, name="person-link"),
    path("accounts/profile/", profile.profile, name="profile"),
]
