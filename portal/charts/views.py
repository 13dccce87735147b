from datetime import datetime, timedelta
from typing import Any

from django.db.models import F, Q
from django.http import HttpRequest, JsonResponse
from django.views.decorators.gzip import gzip_page

from cleaning.models import Cleaner, Episode, Label
from cleaning.pipeline.label_kinds import KINDS, usual_name
from cleaning.results.departures import departures_of
from cleaning.results.reading import published
from portal.access import visible_station
from portal.charts.baseline import baseline_at
from portal.charts.clock import on_wall
from portal.charts.corrections import correction_marks
from portal.charts.events import field_log_marks
from portal.charts.lanes import lanes
from portal.charts.panels import panels_for
from portal.charts.series import SeriesChart
from stations.clock import parse_moment
from stations.models import Sensor, Station

FIRST_VIEW = timedelta(days=30)
LONGEST_WITH_MARKERS = timedelta(days=10)
MOST_PERIODS = 200
NARROWEST, WIDEST, PIXELS_A_MEAN = 300, 1200, 3
LONGEST_NOTE = 150


@gzip_page
def series(request: HttpRequest, code: str) -> JsonResponse:
    station = visible_station(request, code)
    cleaner, mast = Cleaner.of(station), list(station.sensors.all())
    sensors = [sensor for sensor in mast if request.GET.get("sensor", "") in ("", sensor.code)]
    if not (cleaner.first and cleaner.last and sensors):
        return JsonResponse({"detail": "There are no readings of that sensor."}, status=404)
    try:
        start, end = period(request, station, cleaner.first, cleaner.last)
        most_means = means_across(request.GET.get("width") or str(WIDEST))
    except ValueError as error:
        return JsonResponse({"detail": str(error)}, status=400)
    chart = SeriesChart(station, published(sensors, start, end))
    panels = panels_for(chart, departures_of(sensors, start, end), most_means)
    lane_of = lanes(station, sensors, start, end)
    lines: list[dict[str, Any]] = [
        {"id": sensor.pk, "code": sensor.code, "position": mast.index(sensor), "lane": lane_of[sensor.pk]}
        | chart.lines(column)
        | panels.of(column)
        for column, sensor in enumerate(sensors)
    ]
    if request.GET.get("baseline") and cleaner.published_model and len(chart.span.series.values):
        baselines = baseline_at(cleaner.published_model, sensors, chart.span.series.times)
        for column, (line, own) in enumerate(zip(lines, chart.results, strict=True)):
            rows = own.rows.positions(chart.span.series).clip(0, len(baselines) - 1)
            line["baseline"] = chart.line(column, baselines[rows, column])
        chart.include(baselines)
    periods = {
        "episodes": episodes(station, sensors, start, end),
        "labels": labels(station, sensors, start, end),
    }
    has_differences = any(value is not None for line in lines for value in line["difference"]["y"])
    ends = {"first": cleaner.first, "last": cleaner.last, "start": start, "end": end}
    return JsonResponse(
        {name: on_wall(moment, station) for name, moment in ends.items()}
        | periods
        | field_log_marks(station, sensors, start, end)
        | {"corrections": correction_marks(station, sensors, start, end)}
        | {"sensors": lines, "range": [chart.low, chart.high], "note": note(chart, periods, panels.days)}
        | {"mean_days": panels.days, "has_readings": chart.has_readings}
        | {"has_markers": end - start <= LONGEST_WITH_MARKERS, "has_differences": has_differences}
        | {"is_stale": cleaner.stale_from is not None},
        json_dumps_params={"separators": (",", ":")},
    )


def period(
    request: HttpRequest, station: Station, first: datetime, last: datetime
) -> tuple[datetime, datetime]:
    start_text, end_text = request.GET.get("start"), request.GET.get("end")
    end = parse_moment(end_text, station.zone, is_end=True) if end_text else last
    start = parse_moment(start_text, station.zone) if start_text else max(min(first, end), end - FIRST_VIEW)
    if end < start and not end_text:
        return start, start + FIRST_VIEW
    if end < start:
        raise ValueError("The end is before the start.")
    return start, max(end, start + timedelta(seconds=station.step))


def means_across(width: str) -> int:
    if not (width.isascii() and width.isdigit() and len(width) < 7):
        raise ValueError("The width must be a whole number of pixels.")
    return min(max(int(width), NARROWEST), WIDEST) // PIXELS_A_MEAN


def episodes(station: Station, sensors: list[Sensor], start: datetime, end: datetime) -> list[dict[str, Any]]:
    found = Episode.singles.filter(sensor__in=sensors, end__gte=start, start__lte=end)
    shown = found.exclude(verdict=Episode.Verdict.REJECTED).order_by("-consequence")[:MOST_PERIODS]
    prefixes = {Episode.Status.QUESTION: "Question, not flagged: ", Episode.Status.FLAGGED: ""}
    return [as_period(one, station, prefixes[one.status] + one.explanation) for one in shown]


def labels(station: Station, sensors: list[Sensor], start: datetime, end: datetime) -> list[dict[str, Any]]:
    found = Label.objects.filter(
        Q(sensor__in=sensors) | Q(partner__in=sensors), removed=False, end__gte=start, start__lte=end
    )
    longest = found.prefetch_related("sensor", "partner").order_by(F("start") - F("end"))[:MOST_PERIODS]
    return [as_period(label, station, describe(label)) for label in longest]


def describe(label: Label) -> str:
    sensors = f"{label.sensor} and {label.partner}" if label.partner else label.sensor
    what = ", ".join(
        filter(
            None, [label.get_grade_display(), label.kind and KINDS.get(usual_name(label.kind), label.kind)]
        )
    )
    whose = "Simulated label" if label.simulated else f"Label by {label.source}"
    return f"{whose}. {sensors}: {what.lower()}. {label.note[:LONGEST_NOTE]}".strip()


def as_period(row: Episode | Label, station: Station, text: str) -> dict[str, Any]:
    ends = {"start": on_wall(row.start, station), "end": on_wall(row.end, station)}
    partner = row.partner_id if isinstance(row, Label) else None  # a partner's episode is a row of its own
    return ends | {"text": text, "sensors": [row.sensor_id, partner] if partner else [row.sensor_id]}


def note(chart: SeriesChart, periods: dict[str, list], mean_days: int = 0) -> str:
    if not chart.has_readings:
        return "There are no readings in this period."
    cut = [
        f"Only the {MOST_PERIODS} largest {name} have an explanation."
        for name in periods
        if len(periods[name]) == MOST_PERIODS
    ]
    days = f"{mean_days} days" if mean_days > 1 else "a day"
    how = f"averages over {days}" if mean_days else "the highs and lows"
    thinned = f"Thinned to {how}: zoom in for every reading."
    return " ".join([thinned if chart.is_thinned else "Every reading is shown.", *cut])
