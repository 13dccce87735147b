"""No verdict falls on readings that a correction has changed since they were shown, or is about to."""

import pytest

from cleaning.corrections import editing
from cleaning.models import Episode
from tests.cleaning.corrections.test_publishing import correct
from tests.network import OFFSET_ROWS, at, work
from tests.portal.test_trustworthy_review import YEAR, add_episode
from tests.portal.test_workbench import spans

WAITING, PUBLISHED = "is waiting to be published", "after the page was opened"


@pytest.fixture
def client(client, expert):
    client.force_login(expert)
    return client


def open_tab(client, **query):
    """Returns a function that answers the episode as it was shown."""
    form = client.get("/review/", query).context["form"]
    shown = {field.name: field.value() for field in form if field.value() is not None}

    def answer(action, **changes):
        return client.post("/stations/ridge/settle/", shown | changes | {"action": action}, follow=True).text

    return answer


@pytest.mark.parametrize(
    ("sensor", "kind", "figures"),
    [
        ("middle", "offset", lambda _: {"offset": -6}),
        ("middle", "time_shift", lambda _: {"shift": 3600}),
        ("high", "exchange", lambda station: {"partner": station.sensors.get(code="middle")}),
    ],
)
def test_a_tab_from_before_a_correction_gives_no_verdict(client, station, sensor, kind, figures):
    answer = open_tab(client)
    correct(station, sensor, OFFSET_ROWS, kind, **figures(station))
    assert all(WAITING in answer(action) for action in ("confirm", "reject", "blame"))
    work()
    assert all(PUBLISHED in answer(action) for action in ("confirm", "reject", "blame"))
    assert spans() == []


def test_nor_does_one_from_before_its_undoing_but_a_fresh_tab_does(client, station):
    batch = correct(station, "middle", OFFSET_ROWS, offset=3)
    work()
    answer = open_tab(client)
    editing.undo(station, batch, None)
    work()
    assert PUBLISHED in answer("confirm")
    assert "Confirmed at" in open_tab(client)("confirm")


def test_a_correction_elsewhere_stops_only_a_verdict_whose_ends_are_dragged_into_it(client, station):
    answer = open_tab(client)
    correct(station, "high", OFFSET_ROWS, offset=0.1)
    correct(station, "middle", slice(1400, 1500), offset=0.1)
    assert WAITING in answer("confirm", end=at(1450).isoformat())
    assert "Confirmed at" in answer("confirm")


def test_the_queue_holds_back_every_episode_that_cannot_take_a_verdict_yet(client, station):
    low, middle, _ = station.sensors.all()
    add_episode(middle, "spike", 1310, 1310)
    add_episode(low, "disagree", 1320, 1330, partner=middle)
    correct(station, "middle", slice(1200, 1400), offset=-6)
    page = client.get("/review/").context
    assert (page["count"], page["episode"]) == (1, Episode.objects.get(kind="sentinel"))


@pytest.mark.parametrize("undecided", ["confirm", "sound"])
def test_a_review_does_not_settle_a_list_from_before_a_correction(client, station, undecided):
    address, period = "/stations/ridge/reviews/add/", YEAR | {"start": "2024-02-15"}
    asked = client.post(address, period).context
    answer = period | {"undecided": undecided, "seen": asked["seen"], "seen_at": asked["seen_at"]}
    correct(station, "middle", OFFSET_ROWS, offset=-6)
    assert WAITING in client.post(address, answer, follow=True).text
    work()
    assert PUBLISHED in client.post(address, answer, follow=True).text
    assert (spans(), station.reviews.count()) == ([], 0)
