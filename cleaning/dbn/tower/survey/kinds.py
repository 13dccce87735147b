"""The lasting faults that show against a sensor's references."""

from cleaning.dbn.tower.survey.comparison import Kind
from cleaning.dbn.tower.survey.drift import Drift
from cleaning.dbn.tower.survey.gain import Gain
from cleaning.dbn.tower.survey.offset import Offset
from cleaning.dbn.tower.survey.sun import Sun

KINDS: tuple[Kind, ...] = (Offset(), Drift(), Gain(), Sun())
