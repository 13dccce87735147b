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
from portal.releases.access import visible_releases


class AddressedSerializer(serializers.ModelSerializer):
    url = serializers.SerializerMethodField(help_text="Permanent.")

    def get_url(self, item: Release | ReleaseFile) -> str:
        return self.context["request"].build_absolute_uri(item.get_absolute_url())


class ReleaseFileSerializer(AddressedSerializer):
    class Meta:
        model = ReleaseFile
        fields = read_only_fields = ("name", "size", "sha256", "url")


class AuthorSerializer(serializers.Serializer):
    name = serializers.CharField(help_text="A person's family name, or an organisation's whole name.")
    given = serializers.CharField()
    orcid = serializers.CharField()


class ReleaseSerializer(AddressedSerializer):
    title = serializers.CharField(source="heading")
    authors = AuthorSerializer(many=True)
    stations = serializers.SerializerMethodField()
    citation = serializers.CharField(help_text="With the DOI, if there is one by now.")
    superseded_by = serializers.SerializerMethodField(help_text="The slug of the release to use instead.")
    metadata = SeriesMetadataSerializer(help_text="As it stood on publication.")
    files = ReleaseFileSerializer(many=True)

    class Meta:
        model = Release
        read_only_fields = (
            *("slug", "name", "description", "doi", "start", "end", "created_at"),
            *("superseded_at", "superseded_reason"),
        )
        fields = (
            *read_only_fields,
            *("title", "authors", "stations", "citation", "superseded_by", "url", "metadata", "files"),
        )

    def get_stations(self, release: Release) -> list[str]:
        return [station.code for station in release.stations.all()]

    def get_superseded_by(self, release: Release) -> str | None:
        return self.context["visible"].get(release.superseded_by_id)


class Releases(StationView):
    @extend_schema(
        operation_id="releases",
        parameters=[PageQuery],
        responses={200: page_schema("Release", ReleaseSerializer(many=True)), **READ_REPLIES},
    )
    @method_decorator(conditional_page)
    def get(self, request: Request, code: str) -> Response:
        """Snapshots whose bytes never change, for citing."""
        visible = visible_releases(self.caller)
        releases = visible.filter(stations=self.station).prefetch_related("files")
        found, following = page_by_start(releases, "pk", self.parameters(PageQuery))
        self.is_private |= self.caller.is_authenticated  # others may be shown fewer
        context = {"request": request, "visible": dict(visible.values_list("pk", "slug"))}
        results = ReleaseSerializer(found, many=True, context=context).data
        return Response({"next": next_address(request, following), "results": results})
