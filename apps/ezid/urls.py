from django.urls import path, re_path

from apps.ezid import views

urlpatterns = [
    re_path("^shoulder/", views.mint),
    re_path("^id/", views.identifier),
    path("download_request", views.download_request),
    re_path(
        r"^download/(?P<secret>[0-9a-f]{32})\.(?P<extension>zip|[a-z]{3}\.gz)$",
        views.download,
        name="ezid-download",
    ),
    *(
        path(view.__name__, view)
        for view in (views.login, views.logout, views.status, views.version)
    ),
]
