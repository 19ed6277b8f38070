from django.urls import path

from webapp.events.views import event, evidence, home, simulation, upload

app_name = "events"
urlpatterns = [
    path("", home.home, name="home"),
    path("events/upload/", upload.upload, name="upload"),
    path("events/typed/", evidence.typed, name="typed"),
    path("events/simulate/", simulation.simulate_fault, name="simulate"),
    path("events/<uuid:pk>/", event.detail, name="detail"),
    path("events/<uuid:pk>/evidence/", evidence.edit, name="evidence"),
    path("events/<uuid:pk>/files/", upload.add_files, name="files"),
    path("events/<uuid:pk>/finding/", event.finding, name="finding"),
    path("events/<uuid:pk>/again/", event.analyse_again, name="again"),
    path("events/<uuid:pk>/delete/", event.delete, name="delete"),
    path("analyses/<uuid:pk>/velocity/", event.keep_velocity, name="velocity"),
]
