"""Which features the survival models and the subset search are to use."""

import math

from hrvflow.base import limits
from hrvflow.base.errors import raise_all, suggestion
from hrvflow.base.settings import Config, resolve
from hrvflow.measures import registry
from hrvflow.study.records import table_features


def chosen_features(config: Config) -> dict[str, list[str]]:
    """Each default list, with the measures that cohorts bring as columns, or else the user's, checked."""
    settings, defaults = config["statistics"], resolve({})["statistics"]
    brought = [name for cohort in config["cohorts"] for name in table_features(cohort)]
    chosen, problems = {}, []
    for key in ("survival_features", "subset_features"):
        if settings[key] == defaults[key]:
            chosen[key] = list(dict.fromkeys([*settings[key], *brought]))
            continue
        known = list(dict.fromkeys([*_columns(config), *brought]))
        chosen[key] = known if settings[key] == "all" else settings[key]
        problems += [
            f"statistics.{key}: '{name}' is not measured; {suggestion(name, known)}"
            for name in chosen[key]
            if name not in known
        ]
    count = math.comb(len(chosen["subset_features"]), settings["subset_size"])
    if count > limits.SUBSETS:
        problems.append(
            f"statistics: {count:,} subsets are over the limit of {limits.SUBSETS:,}; lower subset_size or"
            " shorten subset_features"
        )
    raise_all("The config", problems)
    return chosen


def _columns(config: Config) -> list[str]:
    """The records' own measures. Those against a reference would leak it into every cross-validation fold."""
    from hrvflow.measures.family import LoadedFamily

    families = (
        LoadedFamily(registry.module_of(name), registry.settings_of(name, config))
        for name in registry.choose(config["families"])
    )
    return [column.name for family in families for column in family.columns]
