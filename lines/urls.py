from django.urls import path

from lines.views import browsing, editing, network, transfer

app_name = "lines"
urlpatterns = [
    path("", browsing.list_lines, name="list"),
    path("new/", editing.create, name="create"),
    path("import/", transfer.import_line, name="import"),
    path("network/", network.import_network, name="network"),
    path("network.csv", network.export, {"suffix": "csv"}, name="network-csv"),
    path("network.xlsx", network.export, {"suffix": "xlsx"}, name="network-xlsx"),
    path("preview/", editing.preview, name="preview"),
    path("paste/", editing.paste, name="paste"),
    path("<int:pk>/", browsing.detail, name="detail"),
    path("<int:pk>/edit/", editing.edit, name="edit"),
    path("<int:pk>/reverse/", editing.turn_round, name="reverse"),
    path("<int:pk>/duplicate/", editing.duplicate, name="duplicate"),
    path("<int:pk>/delete/", browsing.delete, name="delete"),
    path("<int:pk>/export/", transfer.export_line, name="export"),
    path("<int:pk>/towers/", transfer.import_towers, name="towers"),
    path("<int:pk>/towers.csv", transfer.export_towers, name="towers-csv"),
]
