from django.urls import path

from apps.accounts import request_views, views

urlpatterns = [
    path("sign-in", views.sign_in_page, name="sign-in"),
    path("sign-in/challenge", views.challenge),
    path("sign-in/verify", views.verify),
    path("sign-in/key-secret", views.key_secret),
    path("sign-in/demo/<slug:role>", views.demo_keystore, name="demo-keystore"),
    path("sign-out", views.sign_out, name="sign-out"),
    path("requests/<uuid:request_id>", request_views.progress, name="request"),
    path("requests/<uuid:request_id>/typed-data", request_views.typed_data),
    path("requests/<uuid:request_id>/transactions", request_views.transactions),
    path("requests/<uuid:request_id>/accept", request_views.accept),
    path("requests/<uuid:request_id>/retry", request_views.retry, name="request-retry"),
    path("requests/<uuid:request_id>/dismiss", request_views.dismiss, name="request-dismiss"),
]
