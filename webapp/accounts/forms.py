from typing import Any

from django import forms
from django.contrib.auth.forms import AuthenticationForm, BaseUserCreationForm, UsernameField
from django.core.exceptions import ValidationError

from webapp.accounts.models import Role, User

ROLES = [
    (Role.VIEWER.value, "Viewer: reads lines, events and reports"),
    (Role.ENGINEER.value, "Engineer: also edits lines, uploads, analyses and shares"),
    (Role.ADMINISTRATOR.value, "Administrator: also manages accounts"),
]


class SignInForm(AuthenticationForm):
    error_messages = {
        **AuthenticationForm.error_messages,
        "invalid_login": "The user name or the password is wrong, or the account is not active.",
    }

    def clean_username(self) -> str:
        # The throttle counts by name, so "Ada" and "ada" must be one name before it sees them.
        return User.normalize_username(self.cleaned_data["username"])


class NewAccountForm(BaseUserCreationForm[User]):
    role = forms.ChoiceField(choices=ROLES, widget=forms.RadioSelect)

    class Meta:
        model = User
        fields = ("username", "role")
        field_classes = {"username": UsernameField}
        help_texts = {"username": "Letters, digits and @ . + - _. Capitals make no difference."}


class AccessForm(forms.Form):
    role = forms.ChoiceField(choices=ROLES, widget=forms.RadioSelect)
    is_active = forms.BooleanField(
        label="Active", required=False, help_text="An inactive account cannot sign in, and its API tokens do not work."
    )


class TokenForm(forms.Form):
    name = forms.CharField(max_length=100, help_text="What will use it, such as “Substation gateway”.")

    def __init__(self, user: User, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.user = user

    def clean_name(self) -> str:
        name: str = self.cleaned_data["name"]
        if self.user.apitokens.filter(name=name).exists():
            raise ValidationError("You have a token of this name already. Revoke it, or choose another name.")
        return name
