"""A simulated fault on a user's own line."""

from typing import Any

from django.contrib.auth.decorators import permission_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from lines.models import Line
from locator.documents import InputError
from locator.simulation import simulate
from webapp.accounts.models import User
from webapp.events import intake
from webapp.events.forms.lines import LineForm
from webapp.events.forms.simulation import SimulationForm
from webapp.events.storage import StorageError


@require_http_methods(["GET", "POST"])
@permission_required("events.add_event", raise_exception=True)
def simulate_fault(request: HttpRequest) -> HttpResponse:
    choice = LineForm(request.GET)
    line, form = choice.chosen(), None
    if line:
        form = SimulationForm(request.POST if request.method == "POST" else None, line=line.parsed())
        if form.is_valid():
            try:
                return _submit(request, line, form)
            except (InputError, StorageError) as error:
                form.add_error(None, str(error))
    return render(request, "events/simulate.html", {"choice": choice, "line": line, "form": form})


def _submit(request: HttpRequest, line: Line, form: SimulationForm) -> HttpResponse:
    assert isinstance(request.user, User)
    document, files = simulate(form.line, form.fault(), form.recorders())
    evidence = intake.without_line(document.dump())
    fault = form.fault()
    marks: dict[str, Any] = {"simulated": True}
    if fault.circuit is None:
        marks |= {"simulated_km": fault.km, "simulated_branch": fault.branch or ""}
    return redirect(intake.submit_afresh(line, evidence, files, request.user, title=form.title(), **marks))
