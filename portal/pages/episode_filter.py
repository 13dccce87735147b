"""Which of a station's episodes are listed under its chart."""

from django import forms
from django.db.models import QuerySet
from django.http import QueryDict

from cleaning.models import Episode
from cleaning.pipeline.label_kinds import KINDS
from portal.workbench.forms import MomentField
from stations.models import Station

ANY = ("", "Any")
ORDERS = {"": ("-is_open", "-end", "pk"), "largest": ("-consequence", "pk")}


class EpisodeFilter(forms.Form):
    """The period and the sensor are the chart's own parameters."""

    start = MomentField(required=False)
    end = MomentField(required=False, is_end=True)
    verdict = forms.ChoiceField(required=False, choices=[ANY, *Episode.Verdict.choices])
    status = forms.ChoiceField(required=False, choices=[ANY, *Episode.Status.choices])
    order = forms.ChoiceField(required=False, choices=[("", "Latest first"), ("largest", "Largest first")])

    def __init__(self, station: Station, query: QueryDict) -> None:
        day = {"start": query["day"], "end": query["day"]} if query.get("day") else {}
        super().__init__(query.dict() | day, auto_id="episodes_%s")
        self.station = station
        self.all = Episode.objects.filter(sensor__station=station).select_related("sensor")
        for field in self.fields.values():
            if isinstance(field, MomentField):
                field.station = station
        singles = Episode.singles.filter(sensor__station=station)
        used = {query.get("kind"), *singles.order_by().values_list("kind", flat=True).distinct()}
        kinds = [(kind, name) for kind, name in KINDS.items() if kind in used]
        sensors = station.sensors.values_list("code", "code")
        self.fields["kind"] = forms.ChoiceField(required=False, choices=[ANY, *kinds])
        self.fields["sensor"] = forms.ChoiceField(required=False, choices=[ANY, *sensors])

    def episodes(self) -> QuerySet[Episode]:
        if not self.is_valid():
            return self.all.none()
        lookups = {"start": "end__gte", "end": "start__lte", "sensor": "sensor__code"}
        chosen = {lookups.get(name, name): value for name, value in self.cleaned_data.items() if value}
        order = ORDERS[chosen.pop("order", "")]
        verdict = {"verdict": chosen.pop("verdict")} if "verdict" in chosen else {}
        status = [Episode.has_status(chosen.pop("status"))] if "status" in chosen else []
        matching = Episode.objects.matching(sensor__station=self.station, **chosen)
        return (self.all & matching).filter(*status, **verdict).order_by(*order)
