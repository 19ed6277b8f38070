"""What a page asks of the server beside moving marks: a figure's view, a cursor reading, a link's lifetime."""

from django import forms

from webapp.reports.figures import View

LEAST_WIDTH_PX, MOST_WIDTH_PX = 240, 2000
LONGEST_US = 1e15


class ViewForm(forms.Form):
    width = forms.IntegerField(required=False)
    close_up = forms.BooleanField(required=False)
    trial_km = forms.FloatField(required=False)
    show = forms.CharField(required=False, max_length=20)
    levelled = forms.BooleanField(required=False)
    from_us = forms.FloatField(required=False, min_value=-LONGEST_US, max_value=LONGEST_US)
    to_us = forms.FloatField(required=False, min_value=-LONGEST_US, max_value=LONGEST_US)

    def clean(self) -> None:
        ends = self.cleaned_data.get("from_us"), self.cleaned_data.get("to_us")
        if ends != (None, None) and (ends[0] is None or ends[1] is None or ends[0] >= ends[1]):
            raise forms.ValidationError("Give from_us and a later to_us, or neither.")

    def view(self) -> View:
        asked = self.cleaned_data
        return View(
            width_px=min(max(asked["width"] or View.width_px, LEAST_WIDTH_PX), MOST_WIDTH_PX),
            close_up=asked["close_up"],
            trial_km=asked["trial_km"],
            show=asked["show"],
            levelled=asked["levelled"],
            range_us=None if asked["from_us"] is None else (asked["from_us"], asked["to_us"]),
        )


class CursorsForm(forms.Form):
    apart_us = forms.FloatField(min_value=0, max_value=LONGEST_US)


class LifetimeForm(forms.Form):
    CHOICES = (
        (1, "1 day from now"),
        (7, "7 days from now"),
        (30, "30 days from now"),
        (365, "A year from now"),
        (0, "Never"),
    )

    days = forms.TypedChoiceField(choices=CHOICES, coerce=int)
