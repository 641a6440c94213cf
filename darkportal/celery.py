"""The Celery application, which finds each app's `tasks` module."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "darkportal.settings")
app = Celery("darkportal", include=["darkportal.tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()  # for every thread
app.autodiscover_tasks()
