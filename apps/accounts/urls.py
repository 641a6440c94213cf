from django.urls import path

from apps.accounts import views

urlpatterns = [
    path("sign-in", views.sign_in_page, name="sign-in"),
    path("sign-in/challenge", views.challenge),
    path("sign-in/verify", views.verify),
    path("sign-in/key-secret", views.key_secret),
    path("sign-in/demo/<slug:role>", views.demo_keystore, name="demo-keystore"),
    path("sign-out", views.sign_out, name="sign-out"),
]
