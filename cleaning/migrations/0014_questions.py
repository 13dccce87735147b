from typing import Any

from django.db import migrations, models
from django.utils import timezone


def look_again(apps: Any, schema_editor: Any) -> None:
    """Stored findings may outlast their evidence, so each station is due a survey and a comparison."""
    cleaners = apps.get_model("cleaning", "Cleaner").objects
    cleaners.update(surveyed_at=timezone.now(), surveyed_readings=0, compared=[])


class Migration(migrations.Migration):
    dependencies = [
        ("cleaning", "0013_public_webhooks"),
    ]

    operations = [
        migrations.AddField(
            model_name="block",
            name="climatology",
            field=models.JSONField(help_text="The periods whose estimates rest on no reading.", null=True),
        ),
        migrations.AddField(
            model_name="block",
            name="questions",
            field=models.JSONField(default=list, help_text="The periods whose flags are only questions."),
        ),
        migrations.AddField(
            model_name="episode",
            name="is_question",
            field=models.BooleanField(default=False, help_text="Too unsure to flag its readings."),
        ),
        migrations.RunPython(look_again, migrations.RunPython.noop),
    ]
