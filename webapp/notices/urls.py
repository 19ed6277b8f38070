from django.urls import path

from webapp.notices import views

app_name = "notices"
urlpatterns = [
    path("", views.home, name="home"),
    path("policy/", views.policy, name="policy"),
    path("recipients/new/", views.edit, name="create"),
    path("recipients/<int:pk>/", views.edit, name="edit"),
    path("recipients/<int:pk>/test/", views.test, name="test"),
    path("recipients/<int:pk>/delete/", views.delete, name="delete"),
    path("log/<int:pk>/again/", views.send_again, name="again"),
]
