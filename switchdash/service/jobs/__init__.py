"""Work that runs outside the web request. The database is the queue, so no job is ever lost."""

from switchdash.service.jobs.kinds import JobContext, job_kind, run_pending
from switchdash.service.jobs.queue import Job, cancel, get_job, list_jobs, submit, wait

__all__ = [
    "Job",
    "JobContext",
    "cancel",
    "get_job",
    "job_kind",
    "list_jobs",
    "run_pending",
    "submit",
    "wait",
]
