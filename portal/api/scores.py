"""The models' own verdicts, counted against the labels in reviewed time."""

from operator import itemgetter
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from cleaning.models import Cleaner, Label
from cleaning.scores import tables
from cleaning.scores.scorecard import REACHES
from portal.api.base import READ_REPLIES, StationView, with_etag
from portal.api.metadata import MetadataSerializer
from portal.api.paging import page_schema


class ScoreQuery(serializers.Serializer):
    obvious = serializers.BooleanField(
        default=False, help_text="Count sentinels and impossible values, which are easy to find."
    )
    unseen_only = serializers.BooleanField(default=False, help_text="Leave out time used in training.")


def ratio(name: str, about: str = "") -> serializers.FloatField:
    return serializers.FloatField(
        source=f"counts.{name}", allow_null=True, help_text=f"{about} Null where undefined.".lstrip()
    )


class ScoreSerializer(serializers.Serializer):
    precision = ratio("precision")
    recall = ratio("recall")
    f1 = ratio("f1")
    false_positive_rate = ratio("false_positive_rate")
    unflagged_share = ratio("unflagged_share", "What an expert who reviews only the flags is spared.")
    true_positives = serializers.IntegerField(source="counts.tp")
    false_positives = serializers.IntegerField(source="counts.fp")
    false_negatives = serializers.IntegerField(source="counts.fn")
    true_negatives = serializers.IntegerField(source="counts.tn")
    training_share = serializers.FloatField(source="seen_share", help_text="Share used in training.")


class SensorScoreSerializer(ScoreSerializer):
    sensor = serializers.CharField(source="key")


class YearScoreSerializer(ScoreSerializer):
    year = serializers.IntegerField(source="key", help_text="UTC.")


class KindScoreSerializer(ScoreSerializer):
    kind = serializers.CharField(source="key")


class WidenedScoreSerializer(ScoreSerializer):
    reach = serializers.IntegerField(source="key", help_text="The paper's λ, in time steps.")


class ModelScoresSerializer(serializers.Serializer):
    model = serializers.CharField()
    in_use = serializers.BooleanField(help_text="This model's verdicts are the published ones.")
    simulated_labels = serializers.BooleanField(help_text="Some or all of the labels are simulated.")
    overall = ScoreSerializer(help_text="Reading by reading, with no widening.")
    by_sensor = SensorScoreSerializer(many=True)
    by_year = YearScoreSerializer(many=True)
    by_kind = KindScoreSerializer(many=True)
    widened = WidenedScoreSerializer(many=True, help_text="Widening uses the labels, and so flatters.")


def breakdown(tallies: list[tables.Tally]) -> dict[str, Any]:
    return {
        "overall": tables.score(tallies),
        "by_sensor": tables.scores_by(tallies, itemgetter("sensor")),
        "by_year": tables.scores_by(tallies, itemgetter("year")),
        "by_kind": tables.scores_by_kind(tallies),
        "widened": [tables.score(tallies, reach, reach) for reach in REACHES],
    }


class Scores(StationView):
    @extend_schema(
        operation_id="scores",
        parameters=[ScoreQuery],
        responses={
            200: page_schema("Scores", ModelScoresSerializer(many=True), metadata=MetadataSerializer()),
            **READ_REPLIES,
        },
    )
    @with_etag
    def get(self, request: Request, code: str) -> Response:
        """A result for each kind of model, the one in use first; none until a period has been reviewed."""
        station, selection = self.station, tables.Selection(**self.parameters(ScoreQuery))
        by_model = tables.grouped(tables.tallies_of([station], selection), itemgetter("model"))
        published = Cleaner.of(station).published_model
        simulated = Label.objects.filter(sensor__station=station, removed=False, simulated=True).exists()
        scores = [
            {
                "model": name,
                "in_use": bool(published and published.name == name),
                "simulated_labels": simulated,
            }
            | breakdown(tallies)
            for name, tallies in by_model.items()
        ]
        results = ModelScoresSerializer(
            sorted(scores, key=itemgetter("in_use"), reverse=True), many=True
        ).data
        return Response({"next": None, "metadata": self.describe().as_json(), "results": results})
