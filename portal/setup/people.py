"""Accounts. Nobody chooses another's password, and none of it needs a mail server."""

from datetime import timedelta

from axes.utils import reset as unlock
from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.models import User
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from cleaning.training.edits import experts_changed
from portal.access import ExpertRequest, administrators_only, stations_of
from portal.api.authentication import LOGGER_NAME
from portal.setup.administrators import keep_an_administrator
from portal.setup.links import password_link
from stations.models import Station


class PersonForm(forms.ModelForm):
    stations = forms.ModelMultipleChoiceField(
        Station.objects.none(), required=False, widget=forms.CheckboxSelectMultiple, label="Expert for"
    )

    class Meta:
        model = User
        fields = ["username", "first_name", "last_name", "email", "is_superuser", "is_active"]
        labels = {"is_superuser": "Administrator"}
        help_texts = {
            "username": "To log in with: letters, digits and @ . + - _",
            "email": "Optional. They can set it themselves.",
            "is_superuser": "Works at every station, and manages stations, people and tokens.",
            "is_active": "Otherwise they cannot log in, and get no alerts. Their work and its credit stay.",
        }

    def __init__(self, request: ExpertRequest, person: User) -> None:
        super().__init__(request.POST or None, instance=person, label_suffix="")
        stations = stations_of(request.user)
        self.fields["stations"].queryset = stations  # type: ignore[attr-defined]
        if person.pk:
            self.initial["stations"] = person.stations.all()
        else:
            self.initial["stations"] = stations.filter(code=request.GET.get("station"))
            del self.fields["is_active"]

    def clean_username(self) -> str:
        name = self.cleaned_data["username"]
        if name != self.instance.username:
            if name == LOGGER_NAME:
                raise forms.ValidationError("Loggers use that name with their tokens.")
            if User.objects.filter(username__iexact=name).exclude(pk=self.instance.pk).exists():
                raise forms.ValidationError("Someone has that username.")
        return name

    def clean(self) -> None:
        super().clean()
        keep_an_administrator(self.instance, self.cleaned_data)

    def save(self, commit: bool = True) -> User:
        if "is_superuser" in self.changed_data:
            self.instance.is_staff = self.instance.is_superuser
        if not self.instance.pk:
            self.instance.set_unusable_password()
        person = super().save()
        before = set(person.stations.all())
        person.stations.set(self.cleaned_data["stations"])
        experts_changed(before.union(self.cleaned_data["stations"]))
        return person


@administrators_only
def listing(request: ExpertRequest) -> HttpResponse:
    people = User.objects.order_by("-is_active", "username").prefetch_related("stations")
    return render(request, "setup/people.html", {"people": people})


@never_cache
@administrators_only
def add(request: ExpertRequest) -> HttpResponse:
    form = PersonForm(request, User())
    if saved(form):
        return show_link(request, form.instance)
    return render(request, "setup/person.html", {"form": form})


@administrators_only
def edit(request: ExpertRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    form = PersonForm(request, User.objects.get(pk=pk))
    if saved(form):
        messages.success(request, f"{form.instance} is saved.")
        has_stepped_down = person == request.user and not (
            form.instance.is_superuser and form.instance.is_active
        )
        return redirect("overview" if has_stepped_down else "people")
    return render(request, "setup/person.html", {"form": form, "person": person})


def saved(form: PersonForm) -> bool:
    if form.is_bound:
        with transaction.atomic():
            if form.is_valid():
                form.save()
    return form.is_valid()


@never_cache
@administrators_only
@require_POST
def new_link(request: ExpertRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk, is_active=True)
    unlock(username=person.username)
    return show_link(request, person)


def show_link(request: ExpertRequest, person: User) -> HttpResponse:
    days = timedelta(seconds=settings.PASSWORD_RESET_TIMEOUT).days
    context = {"person": person, "link": password_link(request, person), "days": days}
    return render(request, "setup/password_link.html", context)
