from django.contrib.auth.views import LoginView, LogoutView
from django.urls import path

from webapp.accounts import signing_in

app_name = "accounts"
urlpatterns = [
    path("sign-in/", LoginView.as_view(template_name="accounts/sign_in.html"), name="sign-in"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("link/<str:secret>/", signing_in.follow_link, name="link"),
]
