from django.apps import AppConfig
from django.db.models.signals import post_save


class NoticesConfig(AppConfig):
    name = "webapp.notices"

    def ready(self) -> None:
        from webapp.notices.models import reopen_announcement

        post_save.connect(reopen_announcement, "analyses.Analysis")
