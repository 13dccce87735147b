"""Confirming one station's fault must not lose another's."""

import numpy as np

from cleaning.dbn.interface import Reason
from cleaning.dbn.network.findings import Finding, settle
from cleaning.dbn.network.tracks import Track
from cleaning.dbn.tower.survey.regime import Regime
from stations.clock import DAY


def test_a_fault_that_a_label_withholds_does_not_explain_a_weaker_one_at_a_neighbour():
    whole, span = Track(DAY * np.arange(100), np.zeros(100, np.float32)), (20 * DAY, 60 * DAY)
    found = [[Finding(Regime(0, *span, Reason.SUN, 0.9), evidence)] for evidence in (500, 80)] + [[]]
    lent, references = [whole.without([span]), whole, whole], [[2], [0, 2], [0]]
    assert settle(lambda sensor, _: found[sensor], lent, references) == found
