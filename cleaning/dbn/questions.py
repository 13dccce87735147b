"""What an expert's answer is worth: the hours of readings whose verdict it is expected to put right."""

from cleaning.dbn.interface import Reason

QUESTIONS = 10
SELF_EVIDENT = (Reason.SENTINEL, Reason.RANGE, Reason.PINNED)  # no answer would change these
# However sure the model is, one long episode in fifty is wrong at an end, or altogether.
LEAST_DOUBT = 0.02


def worth(hours: float, chance_of_being_wrong: float) -> float:
    return hours * max(chance_of_being_wrong, LEAST_DOUBT)
