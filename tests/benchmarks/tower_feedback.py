"""Do reviews help? F1 (and false alarms a sensor-year) on each case's second half, without and with the
first half's labels. Both models are trained on the whole record, as the portal's are."""

import sys

import numpy as np

from cleaning.dbn.interface import Known
from cleaning.dbn.tower import TowerModel
from cleaning.pipeline.deciding import decide
from tests.benchmarks.tower_cases import groups, score


def second_half(case, with_labels):
    half = len(case.faulty) // 2
    known = (np.where(case.faulty, Known.FAULTY, Known.SOUND) * case.reviewed).astype(np.uint8)
    known[half:] = Known.UNREVIEWED
    model = TowerModel.train(case.series, case.limits, known if with_labels else None)
    verdicts, _ = decide(case.series, model.smooth(case.series, case.limits))
    return (case.rows(half), verdicts.refused[half:]), model.sensitivity


def main():
    print(f"{'case':14} {'without':>12} {'with':>12} sensitivity")
    gains = []
    for group, cases in groups().items():
        without, reviewed = [], []
        for case in cases:
            without.append(second_half(case, with_labels=False)[0])
            result, sensitivity = second_half(case, with_labels=True)
            reviewed.append(result)
            print(f"{case.name:14} {score(without[-1:])} {score([result])} {sensitivity}")
            gains.append(score([result]).f1 - score(without[-1:]).f1)
        print(f"{group.upper():14} {score(without)} {score(reviewed)}")
    print(f"Mean gain in a case's F1: {np.mean(gains):+.4f} (target: above 0)")
    return 0 if np.mean(gains) > 0 else 1


if __name__ == "__main__":
    sys.exit(main())
