"""The viewer's data over HTTP. An upload's page and a report both serve it, each behind its own access rules."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.http import FileResponse, Http404, HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.views.decorators.gzip import gzip_page

from locator.documents import InputError
from webapp.viewer import description, exports, forms, readings
from webapp.viewer.opening import Opened

Asked = TypeVar("Asked", bound=forms.Question)


def answer(request: HttpRequest, part: str, opener: Callable[[], Opened], *, with_settings: bool) -> HttpResponseBase:
    """`with_settings` is False for those who are not to see a relay's settings."""
    if part == "description":
        return _json(request, description.describe(opener(), with_settings=with_settings))
    if part not in PARTS:
        raise Http404("The viewer has no such part.")
    try:
        return PARTS[part](request, opener)
    except InputError as error:
        return JsonResponse({"detail": str(error)}, status=400)


def _traces(request: HttpRequest, opener: Callable[[], Opened]) -> HttpResponseBase:
    form, opened = _asked(forms.TracesQuestion(request.GET), opener)
    asked = form.cleaned_data
    content = readings.traces(opened, asked["channels"], form.span_s, asked["columns"], asked["rms"])
    return HttpResponse(content, content_type="application/octet-stream")


def _cursors(request: HttpRequest, opener: Callable[[], Opened]) -> HttpResponseBase:
    form, opened = _asked(forms.CursorsQuestion(request.GET), opener)
    asked = form.cleaned_data
    told = [readings.at_cursor(opened, asked["channels"], time_s, asked["harmonics"]) for time_s in asked["at_s"]]
    return _json(request, {"cursors": told})


def _loops(request: HttpRequest, opener: Callable[[], Opened]) -> HttpResponseBase:
    form, opened = _asked(forms.LoopsQuestion(request.GET), opener)
    voltages = readings.circuit_of(opened, form.cleaned_data["voltages"], "V")
    currents = readings.circuit_of(opened, form.cleaned_data["currents"], "I")
    if not voltages or not currents or voltages[0] is not currents[0]:
        raise InputError("Choose three voltages and three currents of one recording.")
    record, six = voltages[0], (*voltages[1].phases, *currents[1].phases)
    times_s = form.cleaned_data["at_s"] or readings.locus_times_s(record, form.span_s)
    return _json(request, {"loops_ohm": readings.loops(record, six, times_s, form.k0)})


def _export(request: HttpRequest, opener: Callable[[], Opened]) -> HttpResponseBase:
    form, opened = _asked(forms.ExportQuestion(request.GET), opener)
    asked = form.cleaned_data
    name, content = exports.export(opened, asked["channels"], form.span_s, asked["kind"], asked["secondary"])
    return FileResponse(content, as_attachment=True, filename=name)


PARTS = {"traces": _traces, "cursors": _cursors, "loops": _loops, "export": _export}


def _asked(form: Asked, opener: Callable[[], Opened]) -> tuple[Asked, Opened]:
    if not form.is_valid():
        name, errors = next(iter(form.errors.items()))
        raise InputError(f"{errors[0]}" if name == "__all__" else f"{name}: {errors[0]}")
    return form, opener().shifted(form.cleaned_data["shifts_s"])


@gzip_page
def _json(request: HttpRequest, content: dict[str, Any]) -> HttpResponse:
    return JsonResponse(content, json_dumps_params={"separators": (",", ":")})
