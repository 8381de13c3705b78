"""The search for the best subset of features (Wessel et al. 2000, section 3.2), and honest estimates of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import LeaveOneOut, RepeatedStratifiedKFold, cross_val_predict

from hrvflow.base.arrays import BoolArray, FloatArray, generator
from hrvflow.base.errors import Unsupported, require
from hrvflow.stats.leave_one_out import UNFIT, all_subsets, count_recognised
from hrvflow.stats.subjects import Sample
from hrvflow.stats.tabulate import Row, tabulate

FEWEST_PER_GROUP = 5
MOST_MISSING = 0.1  # a feature that more subjects lack is left out, rather than those subjects
MOST_LISTED = 500_000
WITH, WITHOUT = "with_ae_ar", "without_ae_ar"
RANKING_COLUMNS = ["rank", "features", "has_ae_ar", "recognition_rate", "balanced_accuracy"]
SUMMARY_COLUMNS = [
    *("search", "features", "n_reference", "n_group", "subsets", "singular_subsets", "majority_rate"),
    *("recognition_rate", "balanced_accuracy", "nested_rate", "nested_balanced_accuracy", "permutation_p"),
]
SCORE_COLUMNS = ["search", "subject", "group", "leave_one_out_score", "nested_score", "nested_recognised"]


@dataclass(frozen=True)
class Tables:
    ranking: pd.DataFrame
    summary: pd.DataFrame
    scores: pd.DataFrame


def not_searched(reason: Unsupported) -> Tables:
    rows = [{"search": name, "status": "not computed", "reason": str(reason)} for name in (WITH, WITHOUT)]
    return Tables(
        pd.DataFrame(columns=RANKING_COLUMNS),
        tabulate(rows, SUMMARY_COLUMNS),
        pd.DataFrame(columns=SCORE_COLUMNS),
    )


def search_subsets(
    sample: Sample, candidates: Sequence[str], settings: Mapping[str, Any], seed: int
) -> Tables:
    """Tell the sample's second group from its first, with the amplitude-adjusted entropies allowed and barred."""
    rows, features, note = _usable(sample, candidates, settings["subset_size"])
    values, is_case = rows[features].to_numpy(), (rows["group"] == sample.groups[1]).to_numpy()
    subsets = all_subsets(len(features), settings["subset_size"])
    has_ae = np.array([name.startswith("ae_ar") for name in features])[subsets].any(axis=1)
    counts = count_recognised(values, is_case, subsets)
    fitted = counts[:, 0] != UNFIT
    require(fitted.any(), "the features of every subset are collinear")
    allowed = {WITH: np.ones(len(subsets), bool), WITHOUT: ~has_ae}
    allowed = {name: mask for name, mask in allowed.items() if (mask & fitted).any()}

    order = np.argsort(-counts.sum(axis=1), kind="stable")[: min(fitted.sum(), MOST_LISTED)]
    rates = {
        "recognition_rate": 100 * counts.sum(axis=1) / is_case.size,
        "balanced_accuracy": 50 * (counts / np.bincount(is_case)).sum(axis=1),
    }
    names = [" ".join(features[at] for at in subset) for subset in subsets[order].tolist()]
    ranking = pd.DataFrame(
        {"rank": np.arange(order.size) + 1, "features": names, "has_ae_ar": has_ae[order].astype(int)}
    )

    nested = nested_scores(values, is_case, subsets, allowed, settings["folds"], settings["repeats"], seed)
    rng = generator(seed, "subset permutations")
    shuffled = (
        count_recognised(values, rng.permutation(is_case), subsets) for _ in range(settings["permutations"])
    )
    by_chance = np.array([[each[_best(each, mask)].sum() for mask in allowed.values()] for each in shuffled])
    summary: list[Row] = []
    scores = []
    for (name, mask), chance in zip(allowed.items(), by_chance.T, strict=True):
        best = _best(counts, mask)
        recognised = ((nested[name] > 0) == is_case).mean(axis=0)
        summary.append(
            {
                "search": name,
                "features": " ".join(features[at] for at in subsets[best]),
                "n_reference": int((~is_case).sum()),
                "n_group": int(is_case.sum()),
                "subsets": int(mask.sum()),
                "singular_subsets": int((mask & ~fitted).sum()),
                **{rate: each[best] for rate, each in rates.items()},
                "majority_rate": 100 * max(is_case.mean(), 1 - is_case.mean()),
                "nested_rate": 100 * recognised.mean(),
                "nested_balanced_accuracy": 50 * (recognised[is_case].mean() + recognised[~is_case].mean()),
                "permutation_p": (1 + (chance >= counts[best].sum()).sum()) / (1 + chance.size),
                "status": "ok",
                "reason": note,
            }
        )
        left_out = cross_val_predict(
            LinearDiscriminantAnalysis(),
            values[:, subsets[best]],
            is_case,
            cv=LeaveOneOut(),
            method="decision_function",
        )
        columns = (
            name,
            rows.index,
            rows["group"].to_numpy(),
            left_out,
            nested[name].mean(axis=0),
            recognised,
        )
        scores.append(pd.DataFrame(dict(zip(SCORE_COLUMNS, columns, strict=True))))
    if WITHOUT not in allowed:
        summary.append(
            {"search": WITHOUT, "status": "not computed", "reason": "no subset without AE_AR can be fitted"}
        )
    ranking = ranking.assign(**{rate: each[order] for rate, each in rates.items()})
    return Tables(ranking, tabulate(summary, SUMMARY_COLUMNS), pd.concat(scores))


def nested_scores(
    values: FloatArray,
    is_case: BoolArray,
    subsets: np.ndarray,
    allowed: Mapping[str, BoolArray],
    folds: int,
    repeats: int,
    seed: int,
) -> dict[str, FloatArray]:
    """Each subject's score in each repeat, from a subset that was chosen and fitted without them."""
    folds = min(folds, int(np.bincount(is_case).min()))
    splits = RepeatedStratifiedKFold(
        n_splits=folds, n_repeats=repeats, random_state=int(generator(seed, "folds").integers(2**31))
    )
    scores = {name: np.zeros((repeats, is_case.size)) for name in allowed}
    for number, (train, test) in enumerate(splits.split(values, is_case)):
        counts = count_recognised(values[train], is_case[train], subsets)
        for name, mask in allowed.items():
            best = _best(counts, mask)
            require(counts[best, 0] != UNFIT and mask[best], "in a training fold, every subset is collinear")
            model = LinearDiscriminantAnalysis().fit(values[train][:, subsets[best]], is_case[train])
            scores[name][number // folds, test] = model.decision_function(values[test][:, subsets[best]])
    return scores


def _best(counts: np.ndarray, allowed: BoolArray) -> int:
    """Of equally good subsets, the first in the order of the candidates."""
    return int(np.argmax(np.where(allowed, counts[:, 0] + counts[:, 1], 3 * UNFIT)))


def _usable(sample: Sample, candidates: Sequence[str], size: int) -> tuple[pd.DataFrame, list[str], str]:
    require(
        len(sample.groups) == 2, "the search needs exactly two groups: name them under analyses.wessel_24h"
    )
    table = sample.table
    features = [
        name for name in candidates if table[name].isna().mean() <= MOST_MISSING and table[name].nunique() > 1
    ]
    require(len(features) >= size, f"{len(features)} features are known and vary, and a subset needs {size}")
    rows = table.dropna(subset=features)
    for group in sample.groups:
        count = int((rows["group"] == group).sum())
        require(
            count >= max(FEWEST_PER_GROUP, size),
            f"{group} has {count} subjects, and {max(FEWEST_PER_GROUP, size)} are needed",
        )
    dropped = [name for name in candidates if name not in features]
    notes = [f"left out as missing or constant: {' '.join(dropped)}"] if dropped else []
    notes += [f"{len(table) - len(rows)} subjects lack a feature"] if len(rows) < len(table) else []
    return rows, features, "; ".join(notes)
