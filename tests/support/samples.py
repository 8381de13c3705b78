"""Samples of subjects for the statistics."""

import numpy as np
import pandas as pd

from hrvflow.stats.subjects import by_subject


def sample_of(groups, **columns):
    """One record for each subject. The groups come in sorted order."""
    groups = np.asarray(groups).astype(str)
    keys = np.array([f"r{number:04}" for number in range(groups.size)])
    records = pd.DataFrame({"subject": keys, "age": np.nan, **columns}, index=keys)
    return by_subject(records, {str(name): list(keys[groups == name]) for name in np.unique(groups)})
