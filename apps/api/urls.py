from django.urls import path

from apps.api import desk, docs, error_replies, imports, service_writes, signed_writes

api = docs.Api(title="dARK Portal", version="1", docs=docs.Page())
api.add_router("", service_writes.router)
api.add_router("/requests", signed_writes.router)
api.add_router("", desk.router)
api.add_router("/imports", imports.router)
error_replies.explain_errors(api)

urlpatterns = [path("api/v1/", api.urls)]
