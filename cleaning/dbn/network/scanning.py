"""Finding the run of days in which a fault of a given shape best accounts for the errors.

    errors = size × shape × [within the run] + nuisance terms + noise

It is generalised least squares. The nuisance terms are what the expectation could have learned in the fault's
place, such as the season, so a fault that fills half of the record is weighed fairly. Running sums give
each run's size and evidence in constant time.
"""

from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np

from cleaning.dbn.interface import Floats
from cleaning.dbn.network.daily import Noise, precision
from cleaning.dbn.tower.tables import Integers

LENGTHS = np.unique(np.geomspace(2, 20_000, 24).astype(int))  # days

# For runs given by their firsts and stops: the shape's product with the errors, and with itself.
Products = Callable[[Integers, Integers], tuple[Floats, Floats]]


class Run(NamedTuple):
    first: int
    stop: int
    size: float
    evidence: float  # half its squared standard score


class Scan(NamedTuple):
    """Of some of a record's days, which runs are counted among. Arrays are (2, day), standardised."""

    dates: Integers
    ends: Integers  # by which a run that starts on each day must stop
    sd: Floats
    diagonal: Floats
    link: Floats
    linear: Floats  # (1 + term, 2, day): what a shape is multiplied by for the errors, and for each term

    @classmethod
    def of(cls, errors: Floats, terms: Floats, noise: Noise, dates: Integers, ends: Integers) -> Self:
        """`terms` are scaled by their prior standard deviations."""
        diagonal, link = precision(noise, dates)

        def weighed(values: Floats) -> Floats:
            return diagonal * values + link * np.roll(values, -1, -1) + np.roll(link * values, 1, -1)

        errors, terms = errors / noise.sd, terms / noise.sd
        pulls = weighed(terms).reshape(len(terms), -1)
        root = np.linalg.cholesky(pulls @ terms.reshape(len(terms), -1).T + np.eye(len(terms)))
        nuisance = np.linalg.inv(root) @ pulls
        pull = weighed(errors).ravel() - nuisance @ errors.ravel() @ nuisance
        return cls(
            dates, ends, noise.sd, diagonal, link, np.vstack([pull, nuisance]).reshape(-1, *errors.shape)
        )

    def steady(self, shape: Floats, sign: int = 0) -> Run:
        linear, square = self._linear(shape), self._quadratic(shape, shape)

        def products(firsts: Integers, stops: Integers) -> tuple[Floats, Floats]:
            return _net(linear[stops] - linear[firsts], square(firsts, stops))

        return self._best(products, sign)

    def growing(self, shape: Floats) -> Run:
        """From nothing on its first day. Its size is a day's growth."""
        age = (self.dates - self.dates[0]).astype(float)
        aged = shape * age
        linear, linear_aged = self._linear(shape), self._linear(aged)
        squares = [self._quadratic(*pair) for pair in ((aged, aged), (aged, shape), (shape, shape))]

        def products(firsts: Integers, stops: Integers) -> tuple[Floats, Floats]:
            born, (both, one, neither) = age[firsts], (square(firsts, stops) for square in squares)
            within = (
                linear_aged[stops] - linear_aged[firsts] - born[:, None] * (linear[stops] - linear[firsts])
            )
            return _net(within, both - 2 * born * one + born**2 * neither)

        return self._best(products, 0)

    def _linear(self, shape: Floats) -> Floats:
        return np.cumsum(
            np.vstack([np.zeros(len(self.linear)), (self.linear * (shape / self.sd)).sum(axis=1).T]), axis=0
        )

    def _quadratic(self, one: Floats, other: Floats) -> Callable[[Integers, Integers], Floats]:
        one, other = one / self.sd, other / self.sd
        linked = np.append(
            (self.link[:, :-1] * (one[:, :-1] * other[:, 1:] + other[:, :-1] * one[:, 1:])).sum(axis=0), 0
        )
        running = np.append(0, np.cumsum((self.diagonal * one * other).sum(axis=0) + linked))
        return lambda firsts, stops: running[stops] - running[firsts] - linked[stops - 1]

    def _best(self, products: Products, sign: int) -> Run:
        """Lengths are tried coarsely, and then each end in turn."""

        def best_of(firsts: Integers, stops: Integers) -> Run:
            stops = np.minimum(stops, self.ends[firsts])
            pull, weight = products(firsts, stops)
            sizes = pull / np.maximum(weight, 1e-6)
            evidence = np.where(sign * sizes < 0, 0, sizes * pull / 2)
            best = evidence.argmax()
            return Run(int(firsts[best]), int(stops[best]), float(sizes[best]), float(evidence[best]))

        def starting_at(first: int) -> Run:
            return best_of(np.full(len(days) - first, first), days[first:] + 1)

        def ending_at(stop: int) -> Run:
            return best_of(days[:stop], np.full(stop, stop))

        days = np.arange(len(self.dates))
        lengths = LENGTHS[1.5 * len(days) > LENGTHS]
        firsts = [days[:: 1 + length // 6] for length in lengths]
        run = best_of(
            np.concatenate(firsts),
            np.concatenate([first + length for first, length in zip(firsts, lengths, strict=True)]),
        )
        # A jump is most of a run's evidence, and may as well be the end of one as the start of another.
        rivals = [run, ending_at(max(run.first, 1)), starting_at(min(run.stop, len(days) - 1))]
        rivals = [ending_at(starting_at(one.first).stop) for one in rivals]
        return starting_at(max(rivals, key=lambda one: one.evidence).first)


def _net(linear: Floats, square: Floats) -> tuple[Floats, Floats]:
    """The nuisance terms could account for a part of the shape."""
    return linear[:, 0], square - np.einsum("ij,ij->i", linear[:, 1:], linear[:, 1:])
