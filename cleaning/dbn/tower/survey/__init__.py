"""The slow scale: faults that last from days to decades, found from the whole record at once."""

from cleaning.dbn.tower.survey.regime import Regime, Survey
from cleaning.dbn.tower.survey.stages import survey

__all__ = ["Regime", "Survey", "survey"]
