from django.apps import AppConfig
from django.db.models.signals import post_delete


class ReportsConfig(AppConfig):
    name = "webapp.reports"

    def ready(self) -> None:
        from webapp.reports.stored import delete_traces

        post_delete.connect(delete_traces, sender="analyses.Analysis")
