import pytest

from cleaning.dbn.interface import Limits
from cleaning.dbn.paper import PaperModel
from tests.cleaning.dbn.paper.records import sound_record


@pytest.fixture(scope="session")
def model():
    """Trained on two years of one sound hourly sensor."""
    return PaperModel.train(sound_record(), [Limits()])
