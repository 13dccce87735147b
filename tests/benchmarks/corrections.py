"""Accepts the model's own figures on real records: python -m tests.benchmarks.corrections

LOOKOUT_DATA_DIR is a scratch directory, into which the cases are imported unless it has them.
"""

import os
import sys
import time
from collections import Counter
from pathlib import Path

import django
import numpy as np
from django.core.management import call_command

CASES = Path(__file__).parents[3] / "shared" / "field-benchmark"
SENSORS = {"sagehen": ["T4_100ft"], "kilpisjarvi-mal": ["mal012", "mal032"]}


def main():
    if not (CASES.exists() and os.environ.get("LOOKOUT_DATA_DIR")):
        sys.exit("Skipped: this needs ../shared, and a scratch LOOKOUT_DATA_DIR.")
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
    django.setup()
    from cleaning.jobs.runner import run_due
    from stations.models import Sensor

    call_command("migrate", verbosity=0)
    for case, codes in SENSORS.items():
        if not Sensor.objects.filter(code__in=codes).exists():
            call_command(
                "import_readings", CASES / case / "readings.csv.gz", sensors=CASES / case / "sensors.csv"
            )
            run_due()
        for sensor in Sensor.objects.filter(code__in=codes):
            recover(sensor)


def recover(sensor):
    from cleaning.corrections import editing
    from cleaning.corrections.proposals import propose
    from cleaning.jobs.runner import run_due
    from cleaning.models import Episode

    report(sensor, "before")
    while proposal := next(filter(None, map(propose, largest(Episode, sensor))), None):
        began, preview = time.process_time(), proposal.previews[0]
        editing.add(sensor.station, proposal.corrections, None)
        run_due()
        for made in proposal.corrections:
            print(f"  accepted {made.text}, {made.start:%F} to {made.end or 'open'}")
        print(f"  preview {preview.before.typical:.2f} to {preview.after.typical:.2f} °C")
        print(f"  published after {time.process_time() - began:.0f} s of processor time")
    report(sensor, "after")


def largest(episodes, sensor):
    """Of 100 degree-hours or more."""
    return episodes.objects.filter(sensor=sensor, consequence__gte=100).order_by("-consequence")


def report(sensor, when):
    from cleaning.dbn.interface import Flag, Reason
    from cleaning.results.departures import departures_of
    from cleaning.results.reading import published

    own, departures = published([sensor]).of(0), departures_of([sensor]).values[:, 0]
    present, good = own.verdicts.flag != Flag.MISSING, own.verdicts.flag == Flag.GOOD
    print(f"{sensor} {when}: {good.sum():,} of {present.sum():,} readings are good")
    for text in sorted(set(own.corrections[own.is_corrected & present])):
        rows = (own.corrections == text) & present
        bad = dict(Counter(Reason(code).name.lower() for code in own.verdicts.reason[rows & ~good]))
        print(f"  {text}: {rows.sum():,} readings, {good[rows].mean():.1%} good; reasons {bad}")
        print(f"    from the references: {residual(departures[rows & good])}")
    print(f"  uncorrected good readings: {residual(departures[good & ~own.is_corrected])}")


def residual(departures):
    return f"mean {np.nanmean(departures):+.2f}, mean absolute {np.nanmean(np.abs(departures)):.2f} °C"


if __name__ == "__main__":
    main()
