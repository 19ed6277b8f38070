"""All lines, into and out of one table."""

from django.contrib import messages
from django.contrib.auth import get_user_model
from django.contrib.auth.decorators import permission_required
from django.core import signing
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.template.defaultfilters import pluralize
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_GET, require_http_methods

from lines.models import Line
from lines.network import writing
from lines.network.changes import carry_out, plan_of
from lines.network.reading import MOST_PROBLEMS, read_sheet
from lines.uploads import NetworkForm
from locator.documents import InputError

WRITERS = {
    "csv": (writing.as_csv, "text/csv; charset=utf-8"),
    "xlsx": (writing.as_workbook, "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
}
SALT = "lines.network"


@require_GET
@permission_required("lines.view_line", raise_exception=True)
def export(request: HttpRequest, suffix: str) -> HttpResponse:
    write, content_type = WRITERS[suffix]
    headers = {"Content-Disposition": content_disposition_header(True, f"network.{suffix}")}
    return HttpResponse(write(Line.objects.defer("typed")), content_type=content_type, headers=headers)


@require_http_methods(["GET", "POST"])
@permission_required(("lines.add_line", "lines.change_line"), raise_exception=True)
def import_network(request: HttpRequest) -> HttpResponse:
    if "changes" in request.POST:
        return _save(request)
    form = NetworkForm(request.POST, request.FILES) if request.method == "POST" else NetworkForm()
    context: dict[str, object] = {"form": form}
    if form.is_valid():
        try:
            plan = plan_of(sheet := read_sheet(form.cleaned_data["file"]))
        except InputError as error:
            form.add_error("file", str(error))
        else:
            # The preview carries the changes, so the server keeps nothing, and saves just what was shown.
            changes = [] if plan.problems else [change.dump() for change in plan.changes]
            context |= {
                "plan": plan,
                "remarks": sheet.remarks,
                "has_more_problems": len(plan.problems) >= MOST_PROBLEMS,
                "new": sum(change.stored is None for change in plan.changes),
                "changed": sum(change.stored is not None for change in plan.changes),
                "changes": changes and signing.dumps(changes, salt=SALT, compress=True),
            }
    return render(request, "lines/network.html", context)


def _save(request: HttpRequest) -> HttpResponse:
    try:
        with transaction.atomic():
            # A second click waits here for the first, and then finds its lines made.
            get_user_model().objects.select_for_update().filter(pk=request.user.pk or 0).first()
            count = carry_out(signing.loads(request.POST["changes"], salt=SALT), request.user.get_username())
    except signing.BadSignature:
        messages.error(request, "The preview is no longer valid, so nothing is saved. Send the file again.")
    except InputError as error:
        messages.error(request, str(error))
    else:
        messages.success(request, f"{count:,} line{pluralize(count)} saved." if count else "These are saved already.")
        return redirect("lines:list")
    return redirect("lines:network")
