from django.urls import path

from webapp.reports.views import amending, downloads, links, reading, viewing
from webapp.reports.views.access import View, by_link, signed_in

# All that a share link reaches.
READING: tuple[tuple[str, View, str], ...] = (
    ("crew/", reading.crew, "crew"),
    ("progress/", reading.progress, "progress"),
    ("figures/<str:name>/", reading.figure, "figure"),
    ("cursors/", reading.reading, "cursors"),
    ("viewer/", viewing.page, "viewer"),
    ("viewer/<slug:part>/", viewing.data, "viewer-data"),
    ("report.json", downloads.as_json, "json"),
    ("report.csv", downloads.as_csv, "csv"),
    ("report.kml", downloads.as_kml, "kml"),
)

app_name = "reports"
urlpatterns = [
    path("r/<slug:token>/", by_link(reading.detail), name="shared"),
    *(path(f"r/<slug:token>/{route}", by_link(view), name=f"shared-{name}") for route, view, name in READING),
    path("reports/<uuid:pk>/", signed_in(reading.detail), name="detail"),
    *(path(f"reports/<uuid:pk>/{route}", signed_in(view), name=name) for route, view, name in READING),
    path("reports/<uuid:pk>/files/<int:number>/", signed_in(downloads.original), name="file"),
    path("reports/<uuid:pk>/marks/<slug:scope_key>/", amending.move, name="move"),
    path("reports/<uuid:pk>/undo/<int:recording>/", amending.undo, name="undo"),
    path("reports/<uuid:pk>/share/", links.share, name="share"),
    path("links/", links.live, name="links"),
    path("links/<int:pk>/expire/", links.expire, name="expire"),
    path("links/<int:pk>/revoke/", links.revoke, name="revoke"),
]
