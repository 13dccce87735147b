"""The list of a station's frozen releases. Their files are at addresses of their own."""

from django.utils.decorators import method_decorator
from django.views.decorators.http import conditional_page
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from portal.api.base import READ_REPLIES, StationView
from portal.api.metadata import SeriesMetadataSerializer
from portal.api.paging import PageQuery, next_address, page_by_start, page_schema
from portal.models import Release, ReleaseFile


class AddressedSerializer(serializers.ModelSerializer):
    url = serializers.SerializerMethodField(help_text="Permanent.")

    def get_url(self, item: Release | ReleaseFile) -> str:
        return self.context["request"].build_absolute_uri(item.get_absolute_url())


class ReleaseFileSerializer(AddressedSerializer):
    class Meta:
        model = ReleaseFile
        fields = read_only_fields = ("name", "size", "sha256", "url")


class ReleaseSerializer(AddressedSerializer):
    metadata = SeriesMetadataSerializer(help_text="As it stood on publication.")
    files = ReleaseFileSerializer(many=True)

    class Meta:
        model = Release
        read_only_fields = ("slug", "name", "description", "start", "end", "created_at")
        fields = (*read_only_fields, "url", "metadata", "files")


class Releases(StationView):
    @extend_schema(
        operation_id="releases",
        parameters=[PageQuery],
        responses={200: page_schema("Release", ReleaseSerializer(many=True)), **READ_REPLIES},
    )
    @method_decorator(conditional_page)
    def get(self, request: Request, code: str) -> Response:
        """Snapshots whose bytes never change, for citing."""
        releases = self.station.releases.prefetch_related("files")
        found, following = page_by_start(releases, "pk", self.parameters(PageQuery))
        results = ReleaseSerializer(found, many=True, context={"request": request}).data
        page = {"next": next_address(request, following), "results": results}
        return Response(page, headers={"Cache-Control": "no-cache"})
