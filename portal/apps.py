from importlib import import_module

from django.apps import AppConfig


class PortalConfig(AppConfig):
    name = "portal"

    def ready(self) -> None:
        # `cleaning` sends jobs through whichever Celery app is current, and may not import this one.
        import_module("portal.celery")
