from django.db import models


class Logged(models.Model):
    """A value as a logger wrote it. There are many millions, so the columns are few and plain."""

    sensor = models.ForeignKey("stations.Sensor", models.PROTECT, db_index=False, db_constraint=False)
    time = models.BigIntegerField(help_text="Milliseconds since 1970, UTC.")
    value = models.FloatField(help_text="°C, or a sentinel.")
    upload = models.ForeignKey("stations.Upload", models.DO_NOTHING, db_index=False, db_constraint=False)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.sensor}: {self.value}"


class Reading(Logged):
    class Meta:
        constraints = [models.UniqueConstraint(fields=["sensor", "time"], name="one_reading_a_time")]


class Conflict(Logged):
    """A different value for a time that already had a reading. The first one stored stays in use."""

    line = models.BigIntegerField()

    class Meta:
        indexes = [models.Index(fields=["sensor", "time"])]
