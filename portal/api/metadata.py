"""The schema of what accompanies data: see portal.exports.metadata."""

from rest_framework import serializers

from portal.exports.periods import Resolution
from portal.exports.selection import Layout, Values


class PeriodSerializer(serializers.Serializer):
    start = serializers.DateTimeField()
    end = serializers.DateTimeField()


class AppliedCorrectionSerializer(serializers.Serializer):
    station = serializers.CharField()
    sensor = serializers.CharField()
    other_sensor = serializers.CharField(allow_null=True, help_text="Of an exchange.")
    kind = serializers.CharField()
    start = serializers.DateTimeField()
    end = serializers.DateTimeField(allow_null=True)
    text = serializers.CharField(help_text="As in the `correction` column.")


class MetadataSerializer(serializers.Serializer):
    station = serializers.CharField()
    timezone = serializers.CharField()
    disclaimer = serializers.CharField()
    simulated = serializers.BooleanField(help_text="The readings were made by a program.")
    model_version = serializers.CharField()
    generated_at = serializers.DateTimeField()
    provisional = PeriodSerializer(many=True, help_text="What no expert has reviewed; both ends included.")
    corrections = AppliedCorrectionSerializer(
        many=True, default=list, help_text="Held by all values but the raw."
    )
    citation = serializers.CharField()
    licence = serializers.CharField(help_text="Empty if the operator states none.")


class SeriesMetadataSerializer(MetadataSerializer):
    resolution = serializers.ChoiceField([resolution.value for resolution in Resolution])
    values = serializers.ChoiceField([values.value for values in Values])
    layout = serializers.ChoiceField([layout.value for layout in Layout], default=Layout.LONG.value)
    stations = MetadataSerializer(
        many=True, required=False, help_text="Each one's own, if there are several."
    )
