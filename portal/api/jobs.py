"""How an import, or other work on a station, is getting on."""

from dataclasses import asdict
from typing import Any

from django.urls import reverse
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import exceptions, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from cleaning.models import Cleaner, Job
from portal.access import visible_jobs
from portal.api.authentication import require_credentials, require_expert, require_expert_or_logger
from portal.api.base import ApiView, refusals
from portal.workbench.shared_files import report_for
from stations.models import Upload


class ConflictSerializer(serializers.Serializer):
    line = serializers.IntegerField()
    sensor = serializers.CharField()
    time = serializers.DateTimeField()
    value = serializers.FloatField()
    kept = serializers.FloatField(help_text="The value that came first, and stays in use.")


class SkippedLineSerializer(serializers.Serializer):
    line = serializers.IntegerField()
    reason = serializers.CharField()


class ReportSerializer(serializers.Serializer):
    format = serializers.CharField()
    zone = serializers.CharField(help_text="The clock that was applied.")
    new = serializers.IntegerField()
    repeated = serializers.IntegerField()
    conflicting = serializers.IntegerField()
    skipped = serializers.IntegerField()
    repeated_lines = serializers.CharField()
    conflicts = ConflictSerializer(many=True, help_text="The first few.")
    skipped_lines = SkippedLineSerializer(many=True, help_text="The first few.")
    new_sensors = serializers.ListField(child=serializers.CharField())
    warnings = serializers.ListField(child=serializers.CharField())
    refusal = serializers.CharField(help_text="Why the file is refused or held; otherwise empty.")


class UploadSerializer(serializers.ModelSerializer):
    report = serializers.SerializerMethodField()

    class Meta:
        model = Upload
        read_only_fields = ("id", "name", "size", "sha256", "status", "first", "last")
        fields = (*read_only_fields, "report")

    @extend_schema_field(ReportSerializer(allow_null=True))
    def get_report(self, upload: Upload) -> dict[str, Any] | None:
        report = report_for(self.context["request"].user, upload)
        return asdict(report) if report else None


class JobSerializer(serializers.ModelSerializer):
    url = serializers.SerializerMethodField()
    station = serializers.CharField(source="station.code")
    upload = UploadSerializer(allow_null=True)
    finished = serializers.BooleanField(source="is_finished")
    cleaning_pending = serializers.SerializerMethodField(
        help_text="The station has changes that its series do not show yet."
    )

    class Meta:
        model = Job
        read_only_fields = ("id", "kind", "status", "progress", "message", "created_at", "finished_at")
        fields = (*read_only_fields, "url", "station", "finished", "cleaning_pending", "upload")

    def get_url(self, job: Job) -> str:
        return self.context["request"].build_absolute_uri(reverse("api:job", args=[job.pk]))

    def get_cleaning_pending(self, job: Job) -> bool:
        return Cleaner.of(job.station).stale_from is not None


class JobDetail(ApiView):
    @extend_schema(operation_id="job", responses={200: JobSerializer, **refusals(401, 403)})
    def get(self, request: Request, id: int) -> Response:
        """For the station's experts, and for its loggers if the job is an import."""
        require_credentials(request)
        # An alert's message can hold its recipient's address.
        jobs = visible_jobs(self.caller).exclude(kind=Job.Kind.ALERT)
        job = jobs.select_related("station", "upload").filter(pk=id).first()
        if job is None or not self.may_see(job.station):
            raise exceptions.NotFound(f"There is no job {id}.")
        (require_expert_or_logger if job.kind == Job.Kind.IMPORT else require_expert)(request, job.station)
        reply = JobSerializer(job, context={"request": request}).data
        return Response(reply, headers={"Cache-Control": "no-store"})
