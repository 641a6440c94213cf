from django.urls import path

from apps.notices import views

urlpatterns = [
    path("your-mail", views.choose, name="mail-settings"),
    path("your-mail/erase", views.erase, name="mail-erase"),
    path("mail/confirm/<slug:token>", views.confirm, name="mail-confirm"),
    path("mail/stop/<slug:token>", views.stop, name="mail-stop"),
    path("demo/mail", views.demo_mailbox, name="demo-mail"),
]
