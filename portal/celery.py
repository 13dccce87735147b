import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
# Celery would prefer these to REDIS_URL, and so use another broker than the rest of Lookout.
for name in ("CELERY_BROKER_URL", "CELERY_BROKER_READ_URL", "CELERY_BROKER_WRITE_URL"):
    os.environ.pop(name, None)

app = Celery("lookout", include=["cleaning.jobs.tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()
