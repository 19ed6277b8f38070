from django.urls import include, path

from webapp.analyses.views import retry
from webapp.operations import errors
from webapp.operations.health import health

urlpatterns = [
    path("", include("webapp.events.urls")),
    path("", include("webapp.inbox.urls")),
    path("", include("webapp.learning.urls")),
    path("", include("webapp.reports.urls")),
    path("accounts/", include("webapp.accounts.urls")),
    path("analyses/<uuid:pk>/retry/", retry, name="retry"),
    path("api/", include("webapp.api.urls")),
    path("health/", health, name="health"),
    path("lines/", include("lines.urls")),
    path("manual/", include("webapp.manual.urls")),
    path("", include("webapp.viewer.urls")),
    path("messages/", include("webapp.notices.urls")),
]

handler400 = errors.bad_request
handler403 = errors.forbidden
handler404 = errors.not_found
handler500 = errors.server_error
