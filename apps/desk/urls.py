from django.urls import path

from apps.desk import views

urlpatterns = [
    path("desk", views.desk, name="desk"),
    path("desk/<slug:shoulder>", views.desk, name="desk"),
    path("desk/<slug:shoulder>/selection", views.select, name="select"),
    path("desk/<slug:shoulder>/reports", views.reports, name="reports"),
    path("authorities/<slug:prefix>/manage", views.manage_authority, name="manage-authority"),
    path("consortium/manage", views.manage_consortium, name="manage-consortium"),
]
