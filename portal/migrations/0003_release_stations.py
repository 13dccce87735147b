from typing import Any

from django.db import migrations


def link_stations(apps: Any, schema_editor: Any) -> None:
    """Each earlier release is of one station."""
    link = apps.get_model("portal", "ReleaseStation")
    pairs = apps.get_model("portal", "Release").objects.values_list("pk", "station")
    link.objects.bulk_create(link(release_id=release, station_id=station) for release, station in pairs)


class Migration(migrations.Migration):
    dependencies = [("portal", "0002_citable_releases")]
    operations = [migrations.RunPython(link_stations, migrations.RunPython.noop)]
