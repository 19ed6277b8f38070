"""The API's description of itself."""

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_safe
from drf_spectacular.renderers import OpenApiJsonRenderer, OpenApiJsonRenderer2, OpenApiYamlRenderer
from drf_spectacular.views import SpectacularAPIView

schema = SpectacularAPIView.as_view(renderer_classes=[OpenApiJsonRenderer2, OpenApiJsonRenderer, OpenApiYamlRenderer])


@require_safe
def reference(request: HttpRequest) -> HttpResponse:
    return render(request, "api/reference.html")


@login_not_required
@csrf_exempt
def no_such_address(request: HttpRequest, rest: str) -> JsonResponse:
    """Stands in for Django's page and its redirect to a final slash, which would drop a request's body."""
    return JsonResponse({"detail": "No such address. Each ends in a slash, and /api/schema/ lists them."}, status=404)
