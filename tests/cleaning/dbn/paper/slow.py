"""The paper's equations, written the slow way and sharing no code with the model."""

from itertools import product
from statistics import NormalDist

import numpy as np

TABLE_1 = [(1, 1.0), (1, 5.0), (1, 10.0), (0, 100_000.0)]  # the weight of T, and the variance
AIR_VARIANCE = 0.01


def baseline(years, day, slot, days_reach, slots_reach):
    """B for one (d, qh), term by term. `years` is (year, day, slot), read as one ring of time."""
    ring, (_, days, slots) = years.ravel(), years.shape

    def reading(y, u, t):
        return ring[((y * days + day + u) * slots + slot + t) % len(ring)]

    window, terms = range(-days_reach, days_reach + 1), []
    for y, t in product(range(len(years)), range(-slots_reach, slots_reach + 1)):
        changes = [reading(y, u, t) - reading(y, u, 0) for u in window]
        if not np.isnan(changes).all():
            terms += [reading(y, u, t) - np.nanmean(changes) for u in window]
    return np.nanmean(terms)


def forward(readings, baselines, step_means, step_variances, w, transitions, belief, variance):
    """Table 2, conditioning the joint Gaussian of (Δ, O) afresh at each step."""
    mean = 0.0
    for o, b, mu, sigma2 in zip(readings, baselines, step_means, step_variances, strict=True):
        mean, variance = mu + w * mean, sigma2 + w * w * variance
        belief = belief @ transitions
        if not np.isnan(o):
            joints = [
                (k * (b + mean), k * k * (variance + AIR_VARIANCE) + v, k * variance) for k, v in TABLE_1
            ]
            belief = belief * [NormalDist(centre, np.sqrt(spread)).pdf(o) for centre, spread, _ in joints]
            belief /= belief.sum()
            centre, spread, covariance = joints[belief.argmax()]
            mean, variance = mean + covariance / spread * (o - centre), variance - covariance**2 / spread
            if belief.argmax() == 3:
                variance = min(sigma2, variance)
        yield belief, b + mean


def state_posteriors(likelihoods, first, transitions):
    """P(S[t] | all readings) in a hidden Markov chain, by listing every path."""
    length = len(likelihoods)
    posterior = np.zeros((length, 4))
    for path in product(range(4), repeat=length):
        weight = first[path[0]] * transitions[path[:-1], path[1:]].prod()
        posterior[range(length), path] += weight * likelihoods[range(length), path].prod()
    return posterior / posterior.sum(axis=1, keepdims=True)


def departure_posterior(departures, states, step_means, step_variances, w, mean, variance):
    """Δ given every reading, by conditioning one large Gaussian."""
    times = np.arange(len(departures) + 1)
    carry = np.tril(w ** np.abs(np.subtract.outer(times, times)))[1:]
    means = carry @ np.append(mean, step_means)
    covariance = carry @ np.diag(np.append(variance, step_variances)) @ carry.T
    seen = np.flatnonzero(~np.isnan(departures) & (states != 3))
    noise = np.diag([TABLE_1[state][1] + AIR_VARIANCE for state in states[seen]])
    gain = covariance[:, seen] @ np.linalg.inv(covariance[np.ix_(seen, seen)] + noise)
    return means + gain @ (departures - means)[seen], np.diag(covariance - gain @ covariance[seen])
