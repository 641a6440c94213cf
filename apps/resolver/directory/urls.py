from django.urls import path
from django.views.generic import RedirectView

from apps.resolver.directory import views

urlpatterns = [
    path("authorities", views.consortium, name="consortium"),
    path("authorities/<slug:prefix>", views.authority, name="authority"),
    path("authorities/<slug:prefix>/log", views.log, name="authority-log"),
    path("sections/<slug:shoulder>", views.section, name="section"),
    path("sections/<slug:shoulder>/log", views.log, name="section-log"),
    path("consortium", RedirectView.as_view(pattern_name="consortium")),
    path("consortium/log", views.log, name="consortium-log"),
]
