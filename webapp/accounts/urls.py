from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LogoutView
from django.urls import path

from webapp.accounts.views import administration, signing_in, tokens

app_name = "accounts"
urlpatterns = [
    path("sign-in/", signing_in.sign_in, name="login"),
    # Open, or a lapsed session would be sent to sign in so that it may sign out.
    path("sign-out/", login_not_required(LogoutView.as_view(http_method_names=["post"])), name="logout"),
    path("link/<str:secret>/", signing_in.follow_link, name="link"),
    path("password/", signing_in.own_password, name="password"),
    path("tokens/", tokens.own_tokens, name="tokens"),
    path("tokens/<int:pk>/revoke/", tokens.revoke, name="revoke-token"),
    path("", administration.list_accounts, name="list"),
    path("new/", administration.create, name="create"),
    path("<int:pk>/", administration.edit, name="edit"),
    path("<int:pk>/password/", administration.reset_password, name="reset-password"),
]
