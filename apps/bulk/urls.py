from django.urls import path, re_path

from apps.bulk.views import downloads, job_page, new_job, selection, undo

DESK = "desk/<slug:shoulder>"
JOB = "jobs/<uuid:job_id>"
KIND = r"\.(?P<kind>csv|xlsx|jsonl)$"

urlpatterns = [
    path(f"{DESK}/bulk", new_job.overview, name="bulk"),
    path(f"{DESK}/harvest", new_job.harvest, name="bulk-harvest"),
    path(f"{DESK}/relink", new_job.relink, name="bulk-relink"),
    path(f"{DESK}/reserve", new_job.reserve, name="bulk-reserve"),
    path(f"{DESK}/withdraw", new_job.withdraw, name="bulk-withdraw"),
    path(f"{DESK}/selection/edit", selection.edit, name="selection-edit"),
    path(f"{DESK}/selection/withdraw", selection.withdraw, name="selection-withdraw"),
    path(f"{DESK}/selection/restore", selection.restore, name="selection-restore"),
    path(f"{DESK}/selection/transfer", selection.transfer, name="selection-transfer"),
    path(f"{DESK}/selection/export.<slug:kind>", downloads.of_selection, name="selection-export"),
    path(f"{DESK}/duplicates/merge", selection.merge, name="bulk-merge"),
    path(JOB, job_page.page, name="job"),
    *(
        path(f"{JOB}/{step}", job_page.act, {"step": step}, f"job-{step}")
        for step in ("sign", "revise", "cancel")
    ),
    path(f"{JOB}/undo", undo.of_job, name="job-undo"),
    path("authorities/<slug:prefix>/keys", undo.keys, name="keys"),
    path("authorities/<slug:prefix>/keys/<address:wallet>", undo.activity, name="key-activity"),
    path(f"{JOB}/results.csv", job_page.results, name="job-results"),
    path(f"{JOB}/dspace.csv", job_page.results, {"for_dspace": True}, "job-dspace"),
    re_path(
        f"^desk/(?P<shoulder>[a-z0-9]+)/export{KIND}", downloads.of_section, name="export-section"
    ),
    re_path(f"^search/export{KIND}", downloads.of_search, name="export-search"),
    re_path(r"^import-template\.(?P<kind>csv|xlsx)$", downloads.template, name="import-template"),
]
