from django.urls import path

from webapp.viewer import views

app_name = "viewer"
urlpatterns = [
    path("viewer/", views.start, name="start"),
    path("viewer/upload/", views.upload, name="upload"),
    path("events/<uuid:pk>/viewer/", views.event, name="event"),
    path("events/<uuid:pk>/viewer/<slug:part>/", views.data, name="data"),
]
