"""Estimates with 95 % intervals."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

from hrvflow.base.arrays import BoolArray, FloatArray
from hrvflow.base.errors import require

Z = float(special.ndtri(0.975))


class Estimate(NamedTuple):
    value: float
    low: float
    high: float


def percentage(flags: BoolArray) -> Estimate:
    """With Wilson's interval."""
    from statsmodels.stats.proportion import proportion_confint

    low, high = proportion_confint(flags.sum(), flags.size, method="wilson")
    return Estimate(100 * float(flags.mean()), 100 * float(low), 100 * float(high))


def percentage_difference(first: BoolArray, second: BoolArray) -> Estimate:
    """For independent groups, with Newcombe's interval."""
    from statsmodels.stats.proportion import confint_proportions_2indep

    low, high = confint_proportions_2indep(
        first.sum(), first.size, second.sum(), second.size, method="newcomb"
    )
    return Estimate(100 * float(first.mean() - second.mean()), 100 * float(low), 100 * float(high))


def bootstrap(
    statistic: Callable[..., float], groups: Sequence[NDArray[Any]], draws: int, rng: np.random.Generator
) -> Estimate:
    """The percentile interval from resampling subjects, the rows of each array, within their groups."""
    with np.errstate(all="ignore"):
        value = statistic(*groups)
        resampled = np.array(
            [statistic(*(rng.choice(rows, len(rows)) for rows in groups)) for _ in range(draws)]
        )
    require(
        np.isfinite(value) and np.isfinite(resampled).mean() > 0.9, "the values vary too little to resample"
    )
    return Estimate(float(value), *np.nanpercentile(resampled, [2.5, 97.5]).tolist())


def explained_share(*groups: FloatArray) -> float:
    """η²: the share of the variance that lies between groups."""
    pooled = np.concatenate(groups)
    return float(
        sum(each.size * (each.mean() - pooled.mean()) ** 2 for each in groups) / (pooled.size * pooled.var())
    )


def explained_share_interval(groups: Sequence[FloatArray]) -> Estimate:
    """ω², with the noncentral F distribution's interval. Unlike η², it is near 0 if groups are alike."""
    n = sum(each.size for each in groups)
    between, within = len(groups) - 1, n - len(groups)
    require(any(np.ptp(each) > 0 for each in groups), "the values do not vary within groups")
    share = explained_share(*groups)
    f = share / (1 - share) * within / between

    def bound(probability: float) -> float:
        def excess(noncentrality: float) -> float:
            return float(np.nan_to_num(special.ncfdtr(between, within, noncentrality, f))) - probability

        noncentrality = optimize.brentq(excess, 0, 10 * f * between + 100) if excess(0) > 0 else 0.0
        return float(noncentrality / (noncentrality + n))

    return Estimate(max(0.0, between * (f - 1) / (between * (f - 1) + n)), bound(0.975), bound(0.025))
