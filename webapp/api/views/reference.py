"""The API's description of itself."""

from functools import cache
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_safe
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.renderers import OpenApiJsonRenderer, OpenApiJsonRenderer2, OpenApiYamlRenderer
from drf_spectacular.utils import extend_schema
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from webapp.addresses import whole_url
from webapp.api import reference


@cache
def _schema() -> Any:
    return SchemaGenerator().get_schema(public=True)  # type: ignore[no-untyped-call]


@extend_schema(exclude=True)
class Schema(APIView):
    permission_classes = (IsAuthenticated,)
    renderer_classes = (OpenApiJsonRenderer2, OpenApiJsonRenderer, OpenApiYamlRenderer)

    def get(self, request: Request) -> Response:
        return Response(_schema())


@require_safe
def page(request: HttpRequest) -> HttpResponse:
    context = {"calls": reference.calls(_schema()), "documents": reference.documents(_schema())}
    return render(request, "api/reference.html", context | {"server": whole_url(request, "/").rstrip("/")})


@login_not_required
@csrf_exempt
def no_such_address(request: HttpRequest, rest: str) -> JsonResponse:
    """Stands in for Django's page and its redirect to a final slash, which would drop a request's body."""
    return JsonResponse({"detail": "No such address. Each ends in a slash, and /api/schema/ lists them."}, status=404)
