"""The step from an analysis's row to its report."""

from functools import partial

from django.core.files.storage import default_storage
from django.db import transaction

from webapp.analyses.models import Analysis, State
from webapp.reports.report import Report


def report_of(analysis: Analysis) -> Report | None:
    """None until the analysis is done."""
    if analysis.state != State.DONE:
        return None
    return Report(analysis.parsed_event(), analysis.parsed_result(), analysis.parsed_workings(), analysis.traces)


def delete_traces(instance: Analysis, **_: object) -> None:
    """An analysis's traces go with it, once its deletion is certain."""
    if instance.traces:
        transaction.on_commit(partial(default_storage.delete, instance.traces), robust=True)
