"""Making and revoking a station's logger tokens."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from portal.access import ExpertRequest, administrators_only, own_station
from portal.api.authentication import LOGGER_NAME
from portal.setup.links import absolute
from stations.models import LoggerToken


class TokenForm(forms.ModelForm):
    class Meta:
        model = LoggerToken
        fields = ["name"]
        help_texts = {"name": "What will use it, such as “CR1000 on the mast”."}

    def clean_name(self) -> str:
        """So that reloading the page that shows a token makes no second one."""
        name = self.cleaned_data["name"]
        if self.instance.station.tokens.filter(name=name).exists():
            raise forms.ValidationError("A token has this name. If you have lost it, revoke it first.")
        return name


@never_cache
@administrators_only
def add(request: ExpertRequest, code: str) -> HttpResponse:
    station = own_station(request, code)
    form = TokenForm(request.POST or None, instance=LoggerToken(station=station), label_suffix="")
    if not form.is_valid():
        return render(request, "setup/token_form.html", {"form": form, "station": station})
    secret, uploads = form.instance.issue(), absolute(request, f"/api/v1/stations/{code}/uploads/")
    snippets = {
        "The token": secret,
        "To send a file": f'curl -sS "{uploads}" \\\n  -H "Authorization: Bearer {secret}" -F file=@FILE',
        "For a Campbell logger's HTTPPut": uploads.replace("://", f"://{LOGGER_NAME}:{secret}@", 1) + "TABLE",
    }
    context = {"station": station, "token": form.instance, "snippets": snippets}
    return render(request, "setup/token.html", context)


@administrators_only
@require_POST
def revoke(request: ExpertRequest, code: str, pk: int) -> HttpResponse:
    token = get_object_or_404(own_station(request, code).tokens, pk=pk)
    token.delete()
    messages.success(request, f"“{token}” is revoked. The readings that it sent stay.")
    return redirect("station-settings", code)
