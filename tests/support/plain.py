"""Plain implementations, written from the definitions, that the tuned kernels must equal."""

import math
from collections import Counter
from itertools import combinations_with_replacement, pairwise

import numpy as np
from scipy import stats
from scipy.spatial.distance import cdist


def distances(x, m, count=None):
    vectors = np.lib.stride_tricks.sliding_window_view(x, m)[:count]
    return cdist(vectors, vectors, "chebyshev")


def close_pairs(x, radii, m, theiler):
    apart = distances(x, m)
    far = apart[np.triu_indices(len(apart), theiler + 1)]
    return [int((far <= radius).sum()) for radius in radii]


def sample_entropy(x, m, r):
    b, a = ((distances(x, k, x.size - m) <= r).sum() - (x.size - m) for k in (m, m + 1))
    return -math.log(a / b)


def approximate_entropy(x, m, r):
    first, second = (np.log((distances(x, k) <= r).mean(axis=1)).mean() for k in (m, m + 1))
    return first - second


def fluctuation(x, n):
    profile, t = np.cumsum(x - x.mean()), np.arange(n)
    boxes = profile[: x.size // n * n].reshape(-1, n)
    return math.sqrt(np.mean([(box - np.polyval(np.polyfit(t, box, 1), t)) ** 2 for box in boxes]))


def truncation_residuals(x, memory, degree, lead_in):
    x = (x - x.mean()) / x.std()
    lags = [x[lead_in - lag : x.size - lag] for lag in range(1, memory + 1)]
    y = x[lead_in:]
    terms = [
        np.prod([np.ones(y.size), *term], axis=0)
        for d in range(degree + 1)
        for term in combinations_with_replacement(lags, d)
    ]
    design = np.column_stack(terms)
    errors = [y - design[:, :r] @ np.linalg.lstsq(design[:, :r], y)[0] for r in range(1, len(terms) + 1)]
    return (np.array(errors) ** 2).sum(axis=1) / ((y - y.mean()) ** 2).sum()


def is_nonlinear(x):
    n = x.size - 50
    best = []
    for residuals, fewest in (
        (truncation_residuals(x, 50, 1, 50), 1),
        (truncation_residuals(x, 6, 3, 50), 8),
    ):
        best.append(
            min(
                (math.log(math.sqrt(e)) + r / n, e / (n - r), n - r)
                for r, e in enumerate(residuals, 1)
                if r >= fewest
            )
        )
    linear, volterra = best
    return volterra[0] < linear[0] and linear[1] / volterra[1] > stats.f.ppf(0.99, linear[2], volterra[2])


def net_flow(rr_ms, cell_ms, dimension):
    cells = [
        tuple(int(value // cell_ms) for value in rr_ms[i : i + dimension])
        for i in range(len(rr_ms) - dimension + 1)
    ]
    visits, flow = Counter(cells), dict.fromkeys(cells, 0.0)
    for (i, j), count in Counter(pairwise(cells)).items():
        flow[i] += count / (len(cells) - 1) * math.log(visits[i] / visits[j])
    return flow


def word_probabilities(values, centre, width):
    def symbol(value):
        return 0 if value > centre + width else 1 if value > centre else 2 if value > centre - width else 3

    symbols = [symbol(value) for value in values]
    words = Counter(tuple(symbols[i : i + 3]) for i in range(len(symbols) - 2))
    return np.array(list(words.values())) / words.total()


def adaptive_filter(x, draws):
    def smooth(x):
        weights = [1, 6, 15, 20, 15, 6, 1]
        return [
            sum(w * x[min(max(n + k - 3, 0), len(x) - 1)] for k, w in enumerate(weights)) / 64
            for n in range(len(x))
        ]

    def moments(t):
        mean, square = [t[0]], [t[0] ** 2]
        for value in t[:-1]:
            mean.append(0.95 * mean[-1] + 0.05 * value)
            square.append(0.95 * square[-1] + 0.05 * value**2)
        return mean, [math.sqrt(max(s - m * m, 0)) for m, s in zip(mean, square, strict=True)]

    mean, sd = moments(smooth(x))
    allowance, out, valid = 3 * np.mean(sd), list(x), x[0]
    for n in range(1, len(x)):
        if all(abs(x[n] - other) > 0.1 * other + allowance for other in (x[n - 1], valid)):
            out[n] = mean[n] + draws[n] * sd[n]
        else:
            valid = x[n]
    t = smooth(out)
    mean, sd = moments(t)
    return [t[n] if abs(out[n] - mean[n]) > 3 * sd[n] + 20 else out[n] for n in range(len(x))]
