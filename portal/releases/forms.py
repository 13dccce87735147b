import re
from typing import Any
from urllib.parse import unquote

from django import forms
from django.conf import settings
from django.contrib.auth.models import User

from portal.access import stations_of
from portal.exports.credit import read_authors
from portal.exports.forms import TableForm
from portal.models import Release
from portal.releases.access import visible_releases
from portal.releases.drafts import Draft

DOI = re.compile(r"(?:(?:https?://)?(?:dx\.)?doi\.org/|doi:\s*)?(10\.[0-9]{4,9}(?:\.[0-9]+)*/\S+)", re.I)


class DoiField(forms.CharField):
    def __init__(self, **options: Any) -> None:
        super().__init__(label="DOI", max_length=Release.LONGEST_DOI, **options)

    def to_python(self, value: Any) -> str:
        text = super().to_python(value) or ""
        found = DOI.fullmatch(unquote(text) if "doi.org/" in text else text)
        if text and not found:
            raise forms.ValidationError(f"“{text}” is not a DOI like 10.5281/zenodo.1234.")
        return found[1] if found else ""


class ReleaseForm(TableForm):
    name = forms.CharField(
        max_length=Release.LONGEST_NAME,
        help_text="Short, such as “2024, version 1”. It goes into the address.",
    )
    title = forms.CharField(
        required=False,
        max_length=Release.LONGEST_TITLE,
        help_text="What, where and when, in 7 to 20 words. Leave it empty to have one made.",
    )
    authors = forms.CharField(
        max_length=10_000,
        widget=forms.Textarea({"rows": 3}),
        help_text="One a line: “Family name, Given names” with any ORCID after it, or an organisation.",
    )
    description = forms.CharField(
        label="Abstract", required=False, max_length=5000, widget=forms.Textarea({"rows": 4})
    )
    licence = forms.CharField(required=False, max_length=500, widget=forms.TextInput({"list": "licences"}))
    doi = DoiField(required=False, help_text="If you have reserved one. It can be added later.")

    def __init__(self, user: User, data: Any = None, **options: Any) -> None:
        super().__init__(stations_of(user), data, **options)
        self.user = user
        self.fields["licence"].initial = settings.DATA_LICENCE

    def sections(self) -> dict[str, list[forms.BoundField]]:
        of_data = [field for field in self if field.name in TableForm.base_fields]
        return {"Its description": [field for field in self if field not in of_data], "Its data": of_data}

    def clean_authors(self) -> str:
        try:
            read_authors(self.cleaned_data["authors"])
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None
        return self.cleaned_data["authors"]

    def draft(self, site_url: str) -> Draft:
        given = self.cleaned_data
        return Draft(
            stations=[station.pk for station in given["station"]],
            chosen=self.chosen(),
            abstract=given["description"],
            user=self.user.pk,
            site_url=site_url,
            **{name: given[name] for name in ("name", "title", "authors", "licence", "doi")},
        )


class DoiForm(forms.Form):
    doi = DoiField(
        help_text="It goes into the citation on this page and in the API. The files stay as they are."
    )

    def __init__(self, release: Release, data: Any = None) -> None:
        super().__init__(data, initial={"doi": release.doi}, label_suffix="")
        self.release = release

    def save(self) -> None:
        self.release.doi = self.cleaned_data["doi"]
        self.release.save(update_fields=["doi"])


class SuccessorField(forms.ModelChoiceField):
    def label_from_instance(self, release: Any) -> str:
        return f"{release.name} ({release.slug})"


class SupersedeForm(forms.Form):
    successor = SuccessorField(
        Release.objects.none(),
        label="By",
        required=False,
        to_field_name="slug",
        empty_label="No other release",
    )
    reason = forms.CharField(
        label="Why",
        max_length=2000,
        widget=forms.Textarea({"rows": 2}),
        help_text="Everyone who sees the release reads this.",
    )

    def __init__(self, release: Release, user: User, data: Any = None) -> None:
        initial = {"successor": release.superseded_by, "reason": release.superseded_reason}
        super().__init__(data, initial=initial, label_suffix="")
        self.release = release
        # Only a later one, so that following successors always comes to an end.
        later = visible_releases(user).filter(pk__gt=release.pk)
        self.fields["successor"].queryset = later  # type: ignore[attr-defined]

    def save(self) -> None:
        self.release.mark_superseded(self.cleaned_data["successor"], self.cleaned_data["reason"])
