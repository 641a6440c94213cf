from django.urls import path

from apps.records.views import deposit, desk, status

urlpatterns = [
    path("desk", desk.desk, name="desk"),
    path("desk/<slug:shoulder>", desk.desk, name="desk"),
    path("desk/<slug:shoulder>/new", deposit.new, name="deposit"),
    path("drafts/<uuid:draft_id>", deposit.form, name="draft"),
    path("drafts/<uuid:draft_id>/save", deposit.save, name="draft-save"),
    path("drafts/<uuid:draft_id>/reservation", deposit.reservation, name="draft-reservation"),
    path("drafts/<uuid:draft_id>/discard", deposit.discard, name="draft-discard"),
    path("records/edit", deposit.edit, name="record-edit"),
    path("records/withdraw", status.withdraw, name="record-withdraw"),
    path("records/restore", status.restore, name="record-restore"),
]
