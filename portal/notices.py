"""What accompanies data wherever it is shown or downloaded."""

from django.conf import settings
from django.http import HttpRequest

from cleaning.pipeline.table import DISCLAIMER

SIMULATED = "Simulated data: this station, its readings and its labels were made by a program, not measured."


def disclaimer() -> str:
    return settings.DISCLAIMER or DISCLAIMER


def site(request: HttpRequest) -> dict[str, dict[str, str]]:
    """The operator's words, for templates."""
    return {
        "portal": {
            "name": settings.SITE_NAME,
            "contact": settings.CONTACT,
            "licence": settings.DATA_LICENCE,
            "disclaimer": disclaimer(),
            "simulated": SIMULATED,
        }
    }
