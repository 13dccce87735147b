from importlib import import_module
from typing import TYPE_CHECKING

from django.apps import AppConfig
from django.contrib.admin import apps as admin

if TYPE_CHECKING:
    from cleaning.models import Job


def make_release(job: "Job") -> None:
    from portal.releases import job as release_job  # most commands have no use for the exporters

    release_job.make_release(job)


class AdminConfig(admin.AdminConfig):
    default = False
    default_site = "portal.admin_site.Site"


class PortalConfig(AppConfig):
    name = "portal"

    def ready(self) -> None:
        # `cleaning` sends jobs through whichever Celery app is current, and may not import this one.
        import_module("portal.celery")
        from cleaning.jobs import runner
        from cleaning.models import Job

        runner.HANDLERS[Job.Kind.RELEASE] = make_release
