from django.apps import AppConfig
from django.db.models import CharField, TextField

from webapp.operations.search import IContains


class OperationsConfig(AppConfig):
    name = "webapp.operations"

    def ready(self) -> None:
        for field in (CharField, TextField):
            field.register_lookup(IContains)
