from django.urls import path

from apps.records.views import deposit, handover, retirement, transfer, withdrawal

urlpatterns = [
    path("desk/<slug:shoulder>/new", deposit.new, name="deposit"),
    path("desk/<slug:shoulder>/existing", deposit.existing, name="deposit-existing"),
    path("desk/<slug:shoulder>/transfer", transfer.transfer, name="transfer"),
    path("desk/<slug:shoulder>/offers/<slug:to>", transfer.offer, name="offer"),
    path("drafts/<uuid:draft_id>", deposit.form, name="draft"),
    path("drafts/<uuid:draft_id>/save", deposit.save, name="draft-save"),
    path("drafts/<uuid:draft_id>/reservation", deposit.reservation, name="draft-reservation"),
    path("drafts/<uuid:draft_id>/discard", deposit.discard, name="draft-discard"),
    path("drafts/<uuid:draft_id>/pass", handover.save_and_pass, name="draft-pass"),
    path("drafts/<uuid:draft_id>/hand-over", handover.hand_over, name="draft-hand-over"),
    path("drafts/<uuid:draft_id>/hand-back", handover.hand_back, name="draft-hand-back"),
    path("drafts/<uuid:draft_id>/take", handover.take, name="draft-take"),
    path("records/edit", deposit.edit, name="record-edit"),
    path("records/copy", deposit.copy, name="record-copy"),
    path("records/withdraw", withdrawal.withdraw, name="record-withdraw"),
    path("records/restore", withdrawal.restore, name="record-restore"),
    path("records/retire", retirement.retire, name="record-retire"),
]
