"""Lowers the default limit to the coldest air, and has the readings that this admits judged again."""

from django.db import migrations, models
from django.db.migrations.state import StateApps

from stations.clock import EARLIEST, LATEST, to_seconds

OLD_LOW, NEW_LOW = -80.0, -90.0


def lower_default_limits(apps: StateApps, schema_editor: object) -> None:
    Cleaner, Job = apps.get_model("cleaning", "Cleaner"), apps.get_model("cleaning", "Job")
    sensors = apps.get_model("stations", "Sensor").objects.filter(low=OLD_LOW)
    admitted = apps.get_model("stations", "Reading").objects.filter(
        sensor__in=sensors, value__gte=NEW_LOW, value__lt=OLD_LOW
    )
    start, end = to_seconds(EARLIEST), to_seconds(LATEST)
    # This is what `mark_stale` and `tell_borrowers` do. The scheduler sends the jobs to the workers.
    for cleaner in Cleaner.objects.filter(station__in=admitted.values("sensor__station")):
        cleaner.revision += 1
        cleaner.stale_periods = [[start, end, cleaner.revision]]
        cleaner.stale_from, cleaner.stale_until = EARLIEST, LATEST
        cleaner.save()
        job = {"station_id": cleaner.station_id, "queue": "slow"}
        Job.objects.create(kind="clean", lane="readings", **job)
        Job.objects.create(kind="lend", lane="lending", arguments={"start": start, "end": end}, **job)
    sensors.update(low=NEW_LOW)


class Migration(migrations.Migration):
    dependencies = [
        ("stations", "0007_private_campaigns"),
        ("cleaning", "0013_public_webhooks"),
    ]

    operations = [
        migrations.AlterField(
            model_name="sensor",
            name="low",
            field=models.FloatField(default=NEW_LOW, verbose_name="lowest possible, °C"),
        ),
        migrations.RunPython(lower_default_limits, migrations.RunPython.noop),
    ]
