from django.urls import path, re_path

from apps.resolver import views

urlpatterns = [
    path("", views.home, name="home"),
    re_path(r"^[Aa][Rr][Kk]:", views.resolve),
]
