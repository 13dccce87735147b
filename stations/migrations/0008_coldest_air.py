"""Lowers the default limit to the coldest air. The cleaning that follows an upgrade applies it."""

from django.db import migrations, models
from django.db.migrations.state import StateApps

OLD_LOW, NEW_LOW = -80.0, -90.0


def lower_default_limits(apps: StateApps, schema_editor: object) -> None:
    apps.get_model("stations", "Sensor").objects.filter(low=OLD_LOW).update(low=NEW_LOW)


class Migration(migrations.Migration):
    dependencies = [
        ("stations", "0007_private_campaigns"),
    ]

    operations = [
        migrations.AlterField(
            model_name="sensor",
            name="low",
            field=models.FloatField(default=NEW_LOW, verbose_name="lowest possible, °C"),
        ),
        migrations.RunPython(lower_default_limits, migrations.RunPython.noop),
    ]
