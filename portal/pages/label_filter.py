"""Which of a station's labels its list shows."""

from django import forms
from django.db.models import Q, QuerySet
from django.http import QueryDict

from cleaning.labels.reviews import year_at
from cleaning.models import Label
from cleaning.pipeline.label_kinds import KINDS, usual_name
from stations.models import Station

ANY = ("", "Any")


class LabelFilter(forms.Form):
    year = forms.IntegerField(required=False, min_value=1900, max_value=2200)
    words = forms.CharField(required=False, label="Note or source", widget=forms.SearchInput)

    def __init__(self, station: Station, data: QueryDict) -> None:
        super().__init__(data, auto_id="filter_%s")
        self.station = station
        used = Label.objects.filter(sensor__station=station).exclude(kind="").order_by("kind")
        self.kinds = list(used.values_list("kind", flat=True).distinct())
        choices = {
            "sensor": station.sensors.values_list("code", "code"),
            "grade": [("bad", "Bad"), ("good", "Good"), (Label.Grade.UNSCORED.value, "No verdict")],
            "kind": {name: KINDS.get(name, name) for name in map(usual_name, self.kinds)}.items(),
        }
        for name, offered in choices.items():
            self.fields[name] = forms.ChoiceField(required=False, choices=[ANY, *offered])
        self.order_fields(list(choices))

    def narrow(self, labels: QuerySet[Label]) -> QuerySet[Label]:
        if not self.is_valid():
            return labels.none()
        chosen = self.cleaned_data
        if chosen["sensor"]:
            labels = labels.filter(Q(sensor__code=chosen["sensor"]) | Q(partner__code=chosen["sensor"]))
        if chosen["grade"]:
            labels = labels.filter(grade__in=[chosen["grade"], f"very_{chosen['grade']}"])
        if chosen["kind"]:
            labels = labels.filter(kind__in=[one for one in self.kinds if usual_name(one) == chosen["kind"]])
        if chosen["year"]:
            start, end = year_at(self.station, chosen["year"])
            labels = labels.filter(start__lte=end, end__gte=start)
        return labels.filter(Q(note__icontains=chosen["words"]) | Q(source__icontains=chosen["words"]))
