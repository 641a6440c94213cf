"""The WSGI application: Django, with every view imported before the first request."""

import gc
import os

from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

import darkportal.celery  # noqa: F401  (so that views can hand work over)

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "darkportal.settings")
application = get_wsgi_application()
get_resolver().check()  # imports every view now, so that no visitor waits for it
gc.freeze()  # or a full collection would hold up a page now and then
