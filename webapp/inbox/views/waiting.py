"""What a person does with files that wait."""

from django.contrib import messages
from django.contrib.auth.decorators import permission_required
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import pluralize
from django.views.decorators.http import require_http_methods, require_POST

from locator.documents import InputError
from webapp.accounts.views import SignedInRequest
from webapp.analyses.originals import StoredContents
from webapp.events import intake
from webapp.events.storage import StorageError
from webapp.inbox import arrivals, desk, pairing, placing
from webapp.inbox.folders import LineFolders
from webapp.inbox.forms import LineForm, PlaceForm
from webapp.inbox.models import Arrival, Record, Step

for_engineers = permission_required("inbox.change_arrival", raise_exception=True)


@require_http_methods(["GET", "POST"])
@for_engineers
def place(request: SignedInRequest, pk: int) -> HttpResponse:
    arrival = get_object_or_404(Arrival.objects.exclude(step=Step.DISMISSED), pk=pk)
    named = [arrival.line] if arrival.line else LineFolders().lines(arrival.line_folder)
    choice = LineForm(request.GET if "line" in request.GET else {"line": named[0].pk} if len(named) == 1 else None)
    form = None
    if choice.is_valid():
        data = request.POST if request.method == "POST" else None
        form = PlaceForm(choice.cleaned_data["line"], placing.survey_of(arrival), arrival.station_folder, data)
    if form and form.is_valid():
        try:
            placing.place_by_hand(arrival, form.destinations())
        except InputError as error:
            form.add_error(None, str(error))
        else:
            pairing.regroup_arrival(arrival)
            messages.success(request, f"{arrival} is placed on {form.line}, and so will its recorder's next files be.")
            return redirect("inbox:place", pk) if "more" in request.POST else redirect("inbox:desk")
    records = arrival.records.select_related("line").defer("imprint")
    return render(request, "inbox/place.html", {"arrival": arrival, "choice": choice, "form": form, "records": records})


@require_POST
@for_engineers
def open_as_upload(request: SignedInRequest, pk: int) -> HttpResponse:
    """For files that need more than a station: a rate, units, or each channel's role."""
    arrival = get_object_or_404(Arrival, pk=pk)
    try:
        draft = intake.create_draft(StoredContents(arrival.hashes()), request.user)
    except (InputError, StorageError) as error:
        messages.error(request, str(error))
        return redirect("inbox:desk")
    arrivals.dismiss(desk.waiting_arrivals().filter(pk=pk))
    return redirect(draft)


@require_POST
@for_engineers
def try_again(request: SignedInRequest, pk: int) -> HttpResponse:
    arrival = get_object_or_404(Arrival, pk=pk)
    if arrival.files.exists():
        Arrival.objects.filter(pk=pk).update(step=Step.NEW, attempts=0)
        arrival.records.filter(is_stuck=True).update(is_stuck=False, is_grouped=False)
        messages.success(request, f"{arrival} will be tried again in a moment.")
    else:
        messages.error(request, f"{arrival} was not kept. Put it into the inbox under another name.")
    return redirect("inbox:desk")


@require_POST
@for_engineers
def dismiss(request: SignedInRequest) -> HttpResponse:
    chosen = [int(pk) for pk in request.POST.getlist("arrival") if pk.isdecimal() and len(pk) < 18]
    waiting = desk.waiting_arrivals()
    count = arrivals.dismiss(
        waiting.filter(step=Step.UNREADABLE) if "junk" in request.POST else waiting.filter(pk__in=chosen)
    )
    messages.success(request, f"{count} entr{pluralize(count, 'y,ies')} dismissed. Nothing in the inbox was touched.")
    return redirect("inbox:desk")


@require_POST
@for_engineers
def analyse_anyway(request: SignedInRequest, pk: int) -> HttpResponse:
    return redirect(pairing.analyse_anyway(get_object_or_404(Record, pk=pk)) or "inbox:desk")
