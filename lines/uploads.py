"""The forms that take a line's file, a table of towers and a whole network."""

from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile

from lines.models import Line
from lines.tables.towers import read_towers
from locator.documents import Branch, InputError
from locator.documents import Line as LineDocument
from locator.recordings import decode, load_line, wide_encoding

# A line with the most towers takes a third of this, even in UTF-16.
LARGEST_FILE_MB = 16
# The most rows that a network may have take about this.
LARGEST_NETWORK_MB = 32
WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class LineFileForm(forms.Form):
    file = forms.FileField(label="Line file", widget=forms.FileInput(attrs={"accept": ".json,application/json"}))

    def clean_file(self) -> LineDocument:
        try:
            return load_line(_content(self.cleaned_data["file"]))
        except InputError as error:
            raise forms.ValidationError(str(error)) from error


class TowersForm(forms.Form):
    """Gives `towers` in its cleaned data: the table's, or none if the user chose to remove them."""

    file = forms.FileField(label="CSV file", required=False, widget=forms.FileInput(attrs={"accept": ".csv,.tsv,.txt"}))
    text = forms.CharField(
        label="Or paste the rows",
        required=False,
        strip=False,
        widget=forms.Textarea(attrs={"rows": 6, "class": "mono"}),
    )
    unit = forms.ChoiceField(
        label="Distances in",
        choices=[("km", "Kilometres"), ("m", "Metres"), ("mi", "Miles"), ("ft", "Feet")],
        help_text="A unit in the column's heading takes precedence.",
    )
    revision = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, line: LineDocument | Branch, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.line, self.table = line, ""
        self.encoding_guessed = False

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        if self.errors or "remove" in self.data:
            return values | {"towers": ()}
        source = "file" if values["file"] else "text"
        try:
            self.table = self._file_text(values["file"]) if values["file"] else values["text"]
            if not self.table.strip():
                raise InputError("Choose a file, or paste its rows.")
            values["towers"] = read_towers(self.table, values["unit"], self.line.length_km)
        except InputError as error:
            self.add_error(source, str(error))
        return values

    def doubtful_name(self) -> str | None:
        """A name that a wrong guess of the file's encoding would have garbled."""
        names = (tower.name for tower in self.cleaned_data["towers"] if not tower.name.isascii())
        return next(names, None) if self.encoding_guessed else None

    def offer_again(self, current: Line) -> None:
        """After someone else's change: keep the table in the form, and let a second submission through."""
        self.data = {"unit": self.data["unit"], "revision": current.revision, "text": self.table}
        self.add_error(
            None,
            f"{current.changed_by or 'Someone else'} changed this line after you opened the page, so nothing is saved "
            f"yet. It now lists {len(self.line.towers)} towers and joints. Send the form again to replace them.",
        )

    def _file_text(self, upload: "UploadedFile[bytes]") -> str:
        content = _content(upload)
        if content.startswith(WORKBOOK_SIGNATURES):
            raise InputError(f"{upload.name} is a workbook or an archive. Save the sheet as CSV, or paste its rows.")
        self.encoding_guessed = is_encoding_guessed(content)
        return decode(content)


class NetworkForm(forms.Form):
    file = forms.FileField(
        label="Spreadsheet or CSV file", widget=forms.FileInput(attrs={"accept": ".xlsx,.xls,.ods,.csv,.tsv,.txt"})
    )

    def clean_file(self) -> bytes:
        upload = self.cleaned_data["file"]
        if upload.size > LARGEST_NETWORK_MB * 2**20:
            raise forms.ValidationError(f"It is larger than {LARGEST_NETWORK_MB} MB. Import some lines at a time.")
        return bytes(upload.read())


def is_encoding_guessed(content: bytes) -> bool:
    return not wide_encoding(content) and "\ufffd" in content.decode(errors="replace")


def _content(upload: "UploadedFile[bytes]") -> bytes:
    if (upload.size or 0) > LARGEST_FILE_MB * 2**20:
        raise InputError(f"{upload.name} is larger than {LARGEST_FILE_MB} MB, which no line's data is. Check the file.")
    return bytes(upload.read())
