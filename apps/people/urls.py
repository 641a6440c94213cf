from django.urls import path

from apps.people.views import invitations, joining, roles

AUTHORITY = "authorities/<slug:prefix>"
SECTION = "sections/<slug:shoulder>"
INVITATION = f"{SECTION}/invitations/<address:ticket>"

urlpatterns = [
    path("join", joining.ask_for_access, name="join"),
    path("join/institution", joining.apply_for_membership, name="join-institution"),
    path("join/cancel", joining.cancel, name="join-cancel"),
    path("join/invitation-message", invitations.message, name="invitation-message"),
    path("your-name", joining.change_name, name="your-name"),
    path("applications/<uuid:application_id>", joining.watch, name="application-watch"),
    path("applications/<uuid:application_id>/approve", joining.approve, name="application-approve"),
    path("applications/<uuid:application_id>/decline", joining.decline, name="application-decline"),
    path("appointments/<int:number>/accept", joining.accept_role, name="appointment-accept"),
    path("appointments/<int:number>/decline", joining.decline_role, name="appointment-decline"),
    path(f"{AUTHORITY}/admins/add", roles.add_admin, name="admin-add"),
    path(f"{AUTHORITY}/admins/<address:wallet>/remove", roles.remove_admin, name="admin-remove"),
    path(f"{AUTHORITY}/replace-key", roles.replace_key, name="key-replace"),
    path(f"{SECTION}/curators/add", roles.add_curator, name="curator-add"),
    path(
        f"{SECTION}/curators/<address:wallet>/remove", roles.remove_curator, name="curator-remove"
    ),
    path(f"{SECTION}/invitations/new", invitations.invite, name="invitation-new"),
    path(INVITATION, invitations.invitation, name="invitation"),
    path(f"{INVITATION}/cancel", invitations.cancel, name="invitation-cancel"),
]
