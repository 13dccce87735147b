from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme

from stations.models import Station


def back(request: HttpRequest, otherwise: str, *arguments: Any) -> HttpResponse:
    """To the page that the form was on."""
    wanted = request.POST.get("next", "")
    is_ours = wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, None)
    return HttpResponseRedirect(wanted) if is_ours else redirect(otherwise, *arguments)


def ask_again(request: HttpRequest, station: Station, form: forms.Form, title: str) -> HttpResponse:
    """The form by itself, with its errors and all that was typed."""
    context = {"station": station, "tab": "labels", "form": form, "title": title}
    return render(request, "workbench/again.html", context, status=400)
