"""The schema of what accompanies data: see portal.exports.metadata."""

from rest_framework import serializers

from portal.exports.periods import Resolution
from portal.exports.selection import Values


class PeriodSerializer(serializers.Serializer):
    start = serializers.DateTimeField()
    end = serializers.DateTimeField()


class MetadataSerializer(serializers.Serializer):
    station = serializers.CharField()
    timezone = serializers.CharField()
    disclaimer = serializers.CharField()
    simulated = serializers.BooleanField(help_text="The readings were made by a program.")
    model_version = serializers.CharField()
    generated_at = serializers.DateTimeField()
    provisional = PeriodSerializer(many=True, help_text="What no expert has reviewed; both ends included.")
    citation = serializers.CharField()
    licence = serializers.CharField(help_text="Empty if the operator states none.")


class SeriesMetadataSerializer(MetadataSerializer):
    resolution = serializers.ChoiceField([resolution.value for resolution in Resolution])
    values = serializers.ChoiceField([values.value for values in Values])
