"""How far each group's F1 moves when one of the model's parameters is halved or doubled.

Cases are thinned to half-hourly readings, and the groups to try may be named: it cleans each 300 times.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import cache

from cleaning.dbn.tower import TowerModel, faults
from cleaning.dbn.tower.survey import kinds
from cleaning.pipeline.deciding import decide
from tests.benchmarks.tower_cases import BOTH, groups, score

GREATEST_CHANGE = 0.05
NOT_QUANTITIES = ("sign", "reason")
LARGEST_SHARE = 0.99
# These are shares or quantiles, which cannot pass 1.
SHARES = ("steadiest", "sure", "clear_share", "clear_days", "mixing")


@cache
def cases():
    chosen = sys.argv[1:]
    return {
        g: [c.thinned(1800) for c in some] for g, some in groups(BOTH).items() if g in chosen or not chosen
    }


def parameter_tuples():
    """By name: each named tuple of parameters."""
    found = {f"faults.{name}": kind for name, kind in faults.KINDS.items()}
    found |= {f"survey.{type(kind).__name__.lower()}": kind for kind in kinds.KINDS}
    for module in tower_modules():
        for name, value in vars(module).items():
            if name.isupper() and type(value).__module__ == module.__name__ and value not in found.values():
                found[name] = value
    return found


def tower_modules():
    return [module for name, module in sys.modules.items() if name.startswith("cleaning.dbn.tower")]


def paths(parameters):
    for field, value in parameters._asdict().items():
        if hasattr(value, "_fields"):
            yield from ((field, *rest) for rest in paths(value))
        elif field not in NOT_QUANTITIES and value:
            yield (field,)


def scaled(parameters, path, factor):
    value = getattr(parameters, path[0])
    if len(path) > 1:
        return parameters._replace(**{path[0]: scaled(value, path[1:], factor)})
    is_share = path[0] in SHARES and value <= 1
    new = min(value * factor, LARGEST_SHARE) if is_share else value * factor
    is_count = type(parameters).__annotations__[path[0]] is int
    return parameters._replace(**{path[0]: max(int(new), 1) if is_count else new})


def substitute(old, new):
    for module in tower_modules():
        vars(module).update({name: new for name, value in vars(module).items() if value is old})
    faults.KINDS.update({name: new for name, kind in faults.KINDS.items() if kind is old})
    kinds.KINDS = tuple(new if kind is old else kind for kind in kinds.KINDS)


def f1_by_group():
    def refused(case):
        model = TowerModel.train(case.series, case.limits)
        return decide(case.series, model.smooth(case.series, case.limits))[0].refused

    return {group: score([(case, refused(case)) for case in some]).f1 for group, some in cases().items()}


def trial(change):
    name, path, factor = change
    old = parameter_tuples()[name]
    substitute(old, new := scaled(old, path, factor))
    try:
        return f1_by_group()
    finally:
        substitute(new, old)


def main():
    usual, moved = f1_by_group(), 0
    print("Unchanged:", ", ".join(f"{group} {f1:.3f}" for group, f1 in usual.items()), flush=True)
    changes = [
        (name, path, f) for name, one in parameter_tuples().items() for path in paths(one) for f in (0.5, 2)
    ]
    with ProcessPoolExecutor() as pool:
        for (name, path, factor), found in zip(changes, pool.map(trial, changes), strict=True):
            group = max(found, key=lambda group: abs(found[group] - usual[group]))
            change = found[group] - usual[group]
            moved += abs(change) >= GREATEST_CHANGE
            mark = "  MOVED" if abs(change) >= GREATEST_CHANGE else ""
            print(f"{'.'.join([name, *path]):44} × {factor:<3} {group:8} {change:+.3f}{mark}", flush=True)
    print(f"{moved} of {len(changes)} changes moved a group's F1 by {GREATEST_CHANGE} or more.")
    return bool(moved)


if __name__ == "__main__":
    sys.exit(main())
