from django.urls import path

from apps.linkcheck import views

urlpatterns = [
    path("desk/<slug:shoulder>/links", views.listing, name="links"),
    path("links/<int:number>/fix", views.fix, name="link-fix"),
    *(
        path(f"links/<int:number>/{step}", views.act, {"step": step}, f"link-{step}")
        for step in ("recheck", "mute", "unmute")
    ),
]
