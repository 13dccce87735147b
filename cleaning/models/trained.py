from django.db import models

from cleaning.dbn.registry import MODEL_NAMES
from stations.models import Station

MODEL_CHOICES = [(name, name) for name in MODEL_NAMES]


class WithoutArrays(models.Manager["TrainedModel"]):
    def get_queryset(self) -> models.QuerySet["TrainedModel"]:
        return super().get_queryset().defer("arrays")


class TrainedModel(models.Model):
    """One version of a station's model. Never changed once written."""

    FORMAT = 2  # a tower model in format 1 has no survey

    station = models.ForeignKey(Station, models.CASCADE, related_name="trained_models")
    version = models.PositiveIntegerField()
    name = models.CharField(max_length=20, choices=MODEL_CHOICES)
    is_candidate = models.BooleanField(help_text="Made for an expert to promote, not put to use by itself.")
    created_at = models.DateTimeField(auto_now_add=True)
    revision = models.PositiveBigIntegerField(help_text="The cleaner's, for the results it learned from.")
    step = models.PositiveIntegerField()
    sensor_ids = models.JSONField(help_text="In the order of the model's columns.")
    usable = models.JSONField(help_text="How many usable readings each of those sensors had.")
    first = models.DateTimeField()
    last = models.DateTimeField()
    held_out = models.JSONField(default=list, help_text="Periods kept from training, in epoch seconds.")
    labelled_faulty = models.PositiveIntegerField(help_text="Readings left out because of a label.")
    labelled_sound = models.PositiveIntegerField()
    sensitivity = models.FloatField(null=True)
    comparison = models.JSONField(default=dict, help_text="Its counts, and the then current model's.")
    format = models.PositiveSmallIntegerField(default=FORMAT)
    arrays = models.BinaryField()

    objects = WithoutArrays()

    class Meta:
        ordering = ["-version"]
        base_manager_name = "objects"
        constraints = [models.UniqueConstraint(fields=["station", "version"], name="one_model_a_version")]

    def __str__(self) -> str:
        return f"{self.name} v{self.version}"

    @property
    def has_survey(self) -> bool:
        return self.name == "tower" and self.format > 1


class Scorecard(models.Model):
    """Both models' own verdicts, counted against the labels."""

    station = models.OneToOneField(Station, models.CASCADE, related_name="scorecard")
    model = models.ForeignKey(TrainedModel, models.CASCADE)
    made_at = models.DateTimeField(auto_now=True)
    tallies = models.JSONField()
    rival = models.BinaryField(help_text="The other kind of model, trained on the same time.")

    def __str__(self) -> str:
        return f"Scores of {self.station}"
