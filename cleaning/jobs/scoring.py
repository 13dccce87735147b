"""The scoring job."""

from cleaning.jobs.claims import finishing
from cleaning.models import Cleaner, Job, Scorecard
from cleaning.results.judgements import judgements_of
from cleaning.scores.scorecard import make_card


def score_station(job: Job) -> None:
    station = job.station
    trained = Cleaner.of(station).published_model
    judgements = judgements_of(station.pk, with_simulated=True)
    card = make_card(trained, judgements) if trained and judgements.reviews else None
    with finishing(job):
        Scorecard.objects.filter(station=station).delete()
        if card:
            card.save()
