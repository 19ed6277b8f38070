from typing import Any
from urllib.parse import urlsplit

from django import forms

from lines.models import Line
from webapp.notices.models import Policy, Recipient


class SubscriptionForm(forms.ModelForm[Recipient]):
    """An account's own address, and its lines."""

    address = forms.EmailField(label="E-mail address", max_length=254)
    lines = forms.ModelMultipleChoiceField(
        Line.objects.only("name"), label="Or only these lines", required=False, widget=forms.CheckboxSelectMultiple
    )

    class Meta:
        model = Recipient
        fields: tuple[str, ...] = ("address", "all_lines", "lines")

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        if not (values.get("all_lines") or values.get("lines") or self.has_error("lines")):
            self.add_error("lines", "Choose every line, or some.")
        return values


class RecipientForm(SubscriptionForm):
    """A webhook, or an address with no account, such as a crew's list."""

    address = forms.EmailField(label="Or an e-mail address", max_length=254, required=False)

    class Meta:
        model = Recipient
        fields = ("url", "address", "all_lines", "lines")
        widgets = {"url": forms.URLInput(attrs={"placeholder": "https://"})}

    def clean_url(self) -> str:
        text: str = self.cleaned_data["url"]
        try:
            url = urlsplit(text)
            is_valid = url.scheme in ("http", "https") and url.hostname and url.port != 0 and "@" not in url.netloc
        except ValueError:
            is_valid = False
        if text and not (is_valid and text.isascii() and text.isprintable() and " " not in text):
            raise forms.ValidationError("Give a URL like https://host/path, with no user or password in it.")
        return text

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        if not self.errors.keys() & {"url", "address"} and bool(values["url"]) == bool(values["address"]):
            self.add_error("url", "Give a webhook's URL or an e-mail address, one of the two.")
        return values


class PolicyForm(forms.ModelForm[Policy]):
    class Meta:
        model = Policy
        fields = ("share_links",)
        help_texts = {"share_links": "Anyone who gets or is forwarded the message can read that report for 30 days."}
