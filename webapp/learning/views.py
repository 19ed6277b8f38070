"""What an engineer decides about a line's learning."""

from django.contrib import messages
from django.contrib.auth.decorators import permission_required
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.views.decorators.http import require_POST

from lines import calibrations
from lines.models import Line
from locator.documents import InputError
from webapp.learning import jobs

UNCHANGED = "Reports already made do not change."


@require_POST
@permission_required("lines.change_line", raise_exception=True)
def decide(request: HttpRequest, pk: int) -> HttpResponse:
    line, by = get_object_or_404(Line, pk=pk), request.user.get_username()
    try:
        match request.POST.get("choice", "").split():
            case ["use", number] if number.isdecimal() and len(number) < 10:
                jobs.choose(line, int(number), by=by)
                messages.success(request, f"New analyses use calibration {number}. {UNCHANGED}")
            case ["stated"]:
                jobs.choose(line, None, by=by)
                messages.success(request, f"New analyses use the stated data alone. {UNCHANGED}")
            case ["automatic"]:
                jobs.set_automatic(line, True, by=by)
                messages.success(request, "The line now accepts what it learns by itself.")
            case ["manual"]:
                jobs.set_automatic(line, False, by=by)
                messages.success(request, "What the line learns next will wait for an engineer.")
            case ["forget"]:
                with transaction.atomic():
                    jobs.set_since(line, timezone.now())
                    calibrations.use(line, None)
                messages.success(request, "The line starts again from its stated data. Its events are all kept.")
            case ["remember"]:
                jobs.set_since(line, None)
            case ["again"]:
                jobs.ask_afresh(line)
    except InputError as error:
        messages.error(request, str(error))
    return redirect(line)
