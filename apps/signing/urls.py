from django.urls import path

from apps.signing import views

urlpatterns = [
    path("requests/<uuid:request_id>", views.progress, name="request"),
    path("requests/<uuid:request_id>/typed-data", views.typed_data),
    path("requests/<uuid:request_id>/transactions", views.transactions),
    path("requests/<uuid:request_id>/accept", views.accept),
    path("requests/<uuid:request_id>/retry", views.retry, name="request-retry"),
    path("requests/<uuid:request_id>/dismiss", views.dismiss, name="request-dismiss"),
]
