"""Adding and changing labels."""

from django.contrib.auth.decorators import login_required
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from cleaning.labels import editing
from cleaning.models import Label
from cleaning.pipeline.label_kinds import KINDS
from portal.access import ExpertRequest, own_station
from portal.workbench import history
from portal.workbench.forms import LabelEditForm, LabelForm
from portal.workbench.replies import ask_again, back
from portal.workbench.telling import Verdicts, labelled


@login_required
@require_POST
def add(request: ExpertRequest, code: str) -> HttpResponse:
    station = own_station(request, code)
    form = LabelForm(station, request.POST)
    if not form.is_valid():
        return ask_again(request, station, form, "Add a label")
    labels = form.labels()
    before = Verdicts(station)
    batch = editing.add(station, labels, request.user)
    history.note_change(request, labelled(labels, station) + before.sentences(), {station: batch})
    return back(request, "station", code)


@login_required
def edit(request: ExpertRequest, code: str, pk: int) -> HttpResponse:
    station = own_station(request, code)
    label = get_object_or_404(Label, pk=pk, sensor__station=station)
    initial = {name: getattr(label, name) for name in LabelEditForm.base_fields}
    form, status = LabelEditForm(station, request.POST or None, initial=initial), 200
    # A label can be removed whatever is wrong with it.
    if form.is_valid() or ("remove" in request.POST and "version" in form.cleaned_data):
        fields = {"removed": True} if "remove" in request.POST else form.cleaned_data | {"removed": False}
        fields.pop("version", None)
        before = Verdicts(station)
        try:
            batch = editing.change(label, form.cleaned_data["version"], request.user, **fields)
        except editing.ChangedMeanwhileError as conflict:
            # What was typed stays in the form, over the other change in the history below it.
            typed = request.POST.copy()
            label.refresh_from_db()
            typed["version"] = str(label.version)
            form, status = LabelEditForm(station, typed), 409
            form.add_error(None, f"{conflict} See the history below, and save again if yours should stand.")
        else:
            said = "Label removed." if fields["removed"] else "Label changed."
            history.note_change(request, said + before.sentences(), {station: batch})
            return redirect("labels", code)
    codes = dict(station.sensors.values_list("pk", "code"))
    changes = [
        (
            change,
            editing.fields_of(change.state),
            [codes.get(change.state[key]) for key in ("sensor_id", "partner_id")],
        )
        for change in label.changes.reverse()
    ]
    context = {
        "station": station,
        "tab": "labels",
        "label": label,
        "form": form,
        "changes": changes,
        "kinds": KINDS,
    }
    return render(request, "workbench/label.html", context, status=status)
