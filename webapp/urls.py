from django.urls import include, path

from webapp.analyses.views import retry
from webapp.operations.health import health

urlpatterns = [
    path("", include("webapp.events.urls")),
    path("", include("webapp.reports.urls")),
    path("accounts/", include("webapp.accounts.urls")),
    path("analyses/<uuid:pk>/retry/", retry, name="retry"),
    path("api/", include("webapp.api.urls")),
    path("health/", health, name="health"),
    path("lines/", include("lines.urls")),
]
