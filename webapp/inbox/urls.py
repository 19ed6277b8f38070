from django.urls import path

from webapp.inbox.views import overview, regrouping, waiting

app_name = "inbox"
urlpatterns = [
    path("desk/", overview.overview, name="desk"),
    path("desk/recorders/", overview.recorders, name="recorders"),
    path("desk/aside/", overview.set_aside, name="aside"),
    path("desk/dismiss/", waiting.dismiss, name="dismiss"),
    path("desk/arrivals/<int:pk>/", waiting.place, name="place"),
    path("desk/arrivals/<int:pk>/upload/", waiting.open_as_upload, name="upload"),
    path("desk/arrivals/<int:pk>/again/", waiting.try_again, name="again"),
    path("desk/records/<int:pk>/analyse/", waiting.analyse_anyway, name="analyse"),
    path("events/<uuid:pk>/regroup/", regrouping.regroup, name="regroup"),
]
