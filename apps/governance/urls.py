from django.urls import path

from apps.governance import views

AUTHORITY = "authorities/<slug:prefix>"
PROPOSAL = "consortium/proposals/<int:number>"

urlpatterns = [
    path("consortium/admit", views.admit, name="admit"),
    path("consortium/grant", views.grant_namespace, name="grant"),
    path("consortium/threshold", views.change_threshold, name="threshold"),
    path("consortium/governors/add", views.add_governor, name="governor-add"),
    path("consortium/governors/replace", views.replace_governor, name="governor-replace"),
    path(
        "consortium/governors/<address:wallet>/remove",
        views.remove_governor,
        name="governor-remove",
    ),
    path(f"{AUTHORITY}/suspend", views.set_suspended, {"suspended": True}, "suspend"),
    path(f"{AUTHORITY}/reinstate", views.set_suspended, {"suspended": False}, "reinstate"),
    path(f"{AUTHORITY}/new-admin", views.replace_admins, name="admins-replace"),
    path(PROPOSAL, views.proposal, name="proposal"),
    path(f"{PROPOSAL}/approve", views.vote, {"approves": True}, "proposal-approve"),
    path(f"{PROPOSAL}/withdraw", views.vote, {"approves": False}, "proposal-withdraw"),
]
