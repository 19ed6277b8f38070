from django.urls import path

from webapp.learning import views

app_name = "learning"
urlpatterns = [path("lines/<int:pk>/learning/", views.decide, name="decide")]
