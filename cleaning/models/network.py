from django.db import models

from stations.models import Sensor, Station


class Standing(models.Model):
    """What the latest comparison of the stations said of a sensor."""

    FORMAT = 1

    sensor = models.OneToOneField(Sensor, models.CASCADE, related_name="standing")
    format = models.PositiveSmallIntegerField(default=FORMAT)
    arrays = models.BinaryField()

    def __str__(self) -> str:
        return f"Standing of {self.sensor}"


class Reference(models.Model):
    """Another station's sensor, which this one is checked against. It repeats a part of the Standing."""

    sensor = models.ForeignKey(Sensor, models.CASCADE, related_name="references")
    lender = models.ForeignKey(Sensor, models.CASCADE, related_name="borrowers")
    agreement = models.FloatField(
        null=True, help_text="The correlation of their changes since the day before."
    )
    scatter = models.FloatField(null=True, help_text="°C: of their difference, about its usual value.")
    weight = models.FloatField(help_text="In the expected temperature.")

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.lender} for {self.sensor}"


class Exclusion(models.Model):
    """An expert's word that a station must not be checked against another."""

    station = models.ForeignKey(Station, models.CASCADE, related_name="exclusions")
    lender = models.ForeignKey(Station, models.CASCADE, related_name="+")
    author_name = models.CharField(max_length=200)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["station", "lender"], name="one_exclusion_a_pair")]

    def __str__(self) -> str:
        return f"{self.station} without {self.lender}"
