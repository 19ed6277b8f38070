"""The Celery application: on Redis where one is set, else on files in the data folder."""

from typing import Any

from celery import Celery
from django.conf import settings

QUEUE = "analyses"
# An upload must not wait long on a Redis that has gone silent. The sweep sends its message later.
REDIS_TIMEOUT_S = 2
FOLDER_POLL_S = 0.05


def _broker() -> dict[str, Any]:
    if settings.REDIS_URL:
        timeouts = {"socket_connect_timeout": REDIS_TIMEOUT_S, "socket_timeout": REDIS_TIMEOUT_S}
        return {"broker_url": settings.REDIS_URL, "broker_transport_options": timeouts | {"max_retries": 0}}
    folders = dict.fromkeys(("data_folder_in", "data_folder_out"), str(settings.HOME / "queue"))
    return {
        "broker_url": "filesystem://localhost",
        "broker_transport": "webapp.analyses.folder_transport:Transport",
        "broker_transport_options": folders | {"polling_interval": FOLDER_POLL_S},
    }


# Celery's Django fix-up is left out: it would put the current folder, whatever that holds, first on the import path.
app = Celery("faultline", fixups=[])
app.conf.update(
    **_broker(),
    broker_connection_max_retries=None,
    broker_connection_retry_on_startup=True,
    task_default_queue=QUEUE,
    task_ignore_result=True,
    task_publish_retry=False,
    worker_cancel_long_running_tasks_on_connection_loss=True,  # affects no task here; unset, Celery warns
    worker_enable_remote_control=False,
    worker_prefetch_multiplier=1,
)
