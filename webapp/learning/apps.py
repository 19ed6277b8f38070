from django.apps import AppConfig


class LearningConfig(AppConfig):
    name = "webapp.learning"

    def ready(self) -> None:
        from lines.models import line_changed
        from webapp.analyses import queue, sweep
        from webapp.events.findings import past_changed
        from webapp.learning import jobs

        past_changed.connect(jobs.ask)
        line_changed.connect(jobs.follow_edit)
        sweep.idle.connect(jobs.wake_workers)
        sweep.worker_ended.connect(jobs.release_worker)
        # By its path, so that only a worker loads the science.
        queue.TASKS[jobs.TASK] = "webapp.learning.steps.run"
