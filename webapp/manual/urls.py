from django.urls import path

from webapp.manual import views

app_name = "manual"
urlpatterns = [
    path("", views.page, name="front"),
    path("images/<str:picture>", views.image, name="image"),
    path("<path:topic>/", views.page, name="page"),
]
