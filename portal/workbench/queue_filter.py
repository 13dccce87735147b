"""Which undecided episodes the queue shows."""

from django import forms
from django.db.models import Q, QuerySet
from django.http import QueryDict

from cleaning.corrections.proposals import being_mended
from cleaning.labels import verdicts
from cleaning.labels.reviews import ALL_TIME, Period, year_at
from cleaning.models import Episode
from cleaning.pipeline.label_kinds import KINDS
from portal.access import ExpertRequest, stations_of
from stations.models import Station


class QueueFilter(forms.Form):
    station = forms.ModelChoiceField(
        Station.objects.none(), to_field_name="code", required=False, empty_label="All of yours"
    )
    kind = forms.ChoiceField(choices=[("", "Any"), *KINDS.items()], required=False)
    status = forms.ChoiceField(choices=[("", "Any"), *Episode.Status.choices], required=False)
    year = forms.IntegerField(required=False, min_value=1900, max_value=2200)
    start = forms.DateTimeField(required=False, widget=forms.HiddenInput)
    end = forms.DateTimeField(required=False, widget=forms.HiddenInput)
    below = forms.FloatField(required=False, min_value=0, widget=forms.HiddenInput)
    episode = forms.IntegerField(required=False, widget=forms.HiddenInput)

    def __init__(self, request: ExpertRequest, data: QueryDict) -> None:
        super().__init__(data, label_suffix="")
        self.stations = self.fields["station"].queryset = stations_of(request.user)  # type: ignore[attr-defined]

    def chosen_stations(self) -> list[Station]:
        if not self.is_valid():
            return []
        return [self.cleaned_data["station"]] if self.cleaned_data["station"] else list(self.stations)

    def period_at(self, station: Station) -> Period:
        if year := self.cleaned_data["year"]:
            return year_at(station, year)
        return Period(self.cleaned_data["start"] or ALL_TIME.start, self.cleaned_data["end"] or ALL_TIME.end)

    def episodes(self, below: float | None = None) -> QuerySet[Episode]:
        """Those that reach into the period, wherever they begin. `below` replaces the filter's own."""
        if not (stations := self.chosen_stations()):
            return Episode.objects.none()
        reaching = Q()
        for zone, station in {one.timezone: one for one in stations}.items():
            start, end = self.period_at(station)
            reaching |= Q(sensor__station__timezone=zone, start__lte=end, end__gte=start)
        lookups = {"station": "sensor__station", "kind": "kind", "below": "consequence__lt"}
        wanted = self.cleaned_data | ({} if below is None else {"below": below})
        chosen = {lookup: wanted[name] for name, lookup in lookups.items()}
        unanswered = verdicts.undecided(self.stations).exclude(being_mended(self.stations))
        if wanted["status"]:
            unanswered = unanswered.filter(Episode.has_status(wanted["status"]))
        return unanswered.filter(
            reaching, **{lookup: value for lookup, value in chosen.items() if value not in (None, "")}
        )
