from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpResponse
from django.shortcuts import redirect, render

from cleaning.models import Subscription
from portal.access import ExpertRequest, stations_of


@login_required
def subscriptions(request: ExpertRequest) -> HttpResponse:
    stations, own = stations_of(request.user), Subscription.objects.filter(user=request.user)
    if request.method == "POST":
        wanted = [station for station in stations if station.code in request.POST.getlist("station")]
        own.exclude(station__in=wanted).delete()
        for station in wanted:
            Subscription.objects.get_or_create(user=request.user, station=station)
        messages.success(request, "Your alerts are saved.")
        return redirect("subscriptions")
    context = {"stations": stations, "subscribed": set(own.values_list("station", flat=True))}
    return render(request, "workbench/subscriptions.html", context)
