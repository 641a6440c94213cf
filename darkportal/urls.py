from django.urls import include, path

from darkportal import views

urlpatterns = [
    path("healthz", views.healthz),
    path("", include("apps.resolver.urls")),
    path("", include("apps.accounts.urls")),
    path("", include("apps.records.urls")),
    path("", include("apps.api.urls")),
]
