from django.urls import path

from portal.corrections import accepting, api, views

urlpatterns = [
    path("stations/<slug:code>/corrections/", views.listing, name="corrections"),
    path("stations/<slug:code>/corrections/add/", views.add, name="correction-add"),
    path("stations/<slug:code>/corrections/accept/", accepting.accept, name="correction-accept"),
    path("stations/<slug:code>/corrections/<int:pk>/", views.detail, name="correction"),
    path("stations/<slug:code>/corrections/<int:pk>/edit/", views.edit, name="correction-edit"),
]
# Under a station's address.
api_urlpatterns = [path("corrections/", api.Corrections.as_view(), name="corrections")]
