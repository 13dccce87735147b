"""The page at the one-time address."""

from django import forms
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.forms import UserCreationForm
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from portal.setup import first_run
from portal.setup.administrators import administrators


class FirstAdministratorForm(UserCreationForm):
    key = forms.CharField(
        label="Set-up key",
        help_text="What follows # in the address that the server printed.",
        widget=forms.TextInput({"autocomplete": "off"}),
    )
    field_order = ["key"]

    class Meta(UserCreationForm.Meta):
        model = User
        fields = ("username", "first_name", "last_name", "email")
        help_texts = {"username": "", "email": "For alerts, and for a forgotten password. Optional."}


@never_cache
@sensitive_post_parameters()
def welcome(request: HttpRequest) -> HttpResponse:
    if administrators().exists():
        messages.info(request, "This site already has an administrator, who can give you an account.")
        return redirect("overview")
    key = request.POST.get("key", "").strip().rpartition("#")[2]
    # Without the key nothing is validated, or the errors would tell which usernames exist.
    has_key = first_run.is_valid(key)
    form = FirstAdministratorForm(request.POST if has_key else None, label_suffix="")
    if form.is_valid() and first_run.make_first_administrator(user := form.save(commit=False), key):
        login(request, user, "django.contrib.auth.backends.ModelBackend")
        messages.success(request, "You are this site's administrator. Next, add a station.")
        return redirect("station-add")
    is_refused = request.method == "POST" and not has_key
    context = {"form": form, "is_refused": is_refused}
    return render(request, "setup/welcome.html", context, status=403 if is_refused else 200)
