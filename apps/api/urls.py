from django.urls import path
from ninja import NinjaAPI

from apps.api import problems, writes

api = NinjaAPI(title="dARK Portal", version="1", docs_url=None)
api.add_router("/requests", writes.router)
problems.explain_errors(api)

urlpatterns = [path("api/v1/", api.urls)]
