from django.apps import AppConfig


class EventsConfig(AppConfig):
    name = "webapp.events"
    default_auto_field = "django.db.models.BigAutoField"

    def ready(self) -> None:
        from lines.models import line_changed
        from webapp.events import findings

        line_changed.connect(findings.follow_edit)
