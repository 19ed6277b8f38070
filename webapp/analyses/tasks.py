"""The one Celery task. Its message carries only an id."""

from typing import Any
from uuid import UUID

from webapp.analyses import attempts, jobs
from webapp.celery import app


@app.task(name=jobs.TASK, bind=True)
def analyse(task: Any, analysis_id: str) -> None:
    attempts.run(UUID(analysis_id), task.request.hostname)
