from django.urls import path

from apps.integrations import admin_views as views
from apps.integrations import popup, token_approval_views

SECTION = "sections/<slug:shoulder>"
SERVICE = "services/<int:number>"

urlpatterns = [
    path(f"{SECTION}/integrations", views.overview, name="integrations"),
    path(f"{SECTION}/services/new", views.new_service, name="service-new"),
    path(f"{SECTION}/sites/new", views.new_site, name="site-new"),
    path(f"{SECTION}/sites/<int:number>/remove", views.remove_site, name="site-remove"),
    path(SERVICE, views.service, name="service"),
    path(f"{SERVICE}/schedules/new", views.new_schedule, name="schedule-new"),
    *(
        path(f"{SERVICE}/{step}", views.act, {"step": step}, f"service-{step}")
        for step in ("token", "grant", "remove")
    ),
    *(
        path(f"{SERVICE}/{step}/<int:item>", views.act, {"step": step}, f"service-{step}")
        for step in ("revoke", "unschedule", "confirm-token", "confirm-schedule")
    ),
    path("approvals/<uuid:approval_id>/typed-data", token_approval_views.typed_data),
    path(
        "approvals/<uuid:approval_id>/accept", token_approval_views.accept, name="approval-accept"
    ),
    path("get-dark/<slug:shoulder>", popup.page, name="popup"),
    path("suggestions/creators", popup.creators),
]
