from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from webapp.manual.pages import contents, images, pages
from webapp.manual.search import search


@require_safe
def page(request: HttpRequest, topic: str = "") -> HttpResponse:
    if topic not in pages():
        raise Http404("The manual has no such page.")
    query = request.GET.get("q", "").strip()[:200]
    context = {
        "page": pages()[topic],
        "chapter": topic.partition("/")[0],
        "contents": contents(),
        "query": query,
        "found": search(query),
    }
    return render(request, "manual/page.html", context)


@require_safe
def image(request: HttpRequest, picture: str) -> FileResponse:
    if picture not in images():
        raise Http404("The manual has no such picture.")
    return FileResponse(images()[picture].open("rb"))
