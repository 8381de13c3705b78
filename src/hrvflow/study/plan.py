"""A study, checked and laid out before any job starts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from hrvflow.base.errors import HrvflowError, raise_all, suggestion
from hrvflow.base.resources import SHIPPED_CONFIGS
from hrvflow.base.settings import Config, read_yaml, resolve
from hrvflow.measures import registry as families
from hrvflow.papers import registry as papers
from hrvflow.papers.drawing import assign_colours
from hrvflow.papers.paper import Item, Needs, Paper
from hrvflow.study import batches
from hrvflow.study.analyses import Analysis, analysis_problems, resolve_analyses
from hrvflow.study.features import chosen_features
from hrvflow.study.records import SIMULATED, TABLE, Record, cohort_problems, find_sheet, read_cohort, sampled

POLICIES = ("none", "labels", "moving_average", "adaptive")
EXAMPLE = "example"


@dataclass(frozen=True)
class Study:
    config: Config
    records: Mapping[str, Record]
    sheets: Mapping[str, Path]
    analyses: Mapping[str, Analysis]
    families: Sequence[str]
    papers: Mapping[str, Paper]
    features: Mapping[str, list[str]]

    @property
    def name(self) -> str:
        return str(self.config["study"])

    @property
    def simulated(self) -> bool:
        return any(record.origin == SIMULATED for record in self.records.values())

    @cached_property
    def batches(self) -> dict[str, list[Record]]:
        """A batch holds recordings of one cohort."""
        found = {}
        for cohort in self.config["cohorts"]:
            keys = [
                key for key, each in self.records.items() if each.cohort is cohort and each.origin != TABLE
            ]
            for bits, members in batches.split(keys, self.config["batch_size"]).items():
                found[f"{cohort['name']}-b{bits}"] = [self.records[key] for key in members]
        return found

    @cached_property
    def ecgs(self) -> dict[str, Record]:
        """The records whose beats must be detected, by the names of their jobs."""
        return {batches.name_hash(key): record for key, record in self.records.items() if record.is_ecg}

    @cached_property
    def example_ecgs(self) -> list[str]:
        """The detection jobs whose ECGs the figures may show."""
        return [EXAMPLE] if self.simulated or "example_ecg" in self.config else list(self.ecgs)

    @cached_property
    def colours(self) -> dict[str, str]:
        """Groups that figures tell apart by colour come first."""
        order = ["main", "kurths", "arzeno", "wessel_pilot", "mironyuk_curves", "mironyuk"]
        return assign_colours(self.analyses[name]["groups"] for name in order)

    def policy(self, batch: str) -> str:
        return str(self.batches[batch][0].cohort.get("cleaning", self.config["cleaning"]))

    def sensitivity_batches(self) -> list[str]:
        wanted = {key for keys in self.analyses["sensitivity"]["groups"].values() for key in keys}
        return [name for name, members in self.batches.items() if any(each.key in wanted for each in members)]

    def lacks(self, needs: Needs) -> str:
        """What the study would need for an output, or nothing."""
        if needs.ecg and not self.example_ecgs:
            return "needs a raw ECG among the recordings, or `example_ecg` in the config"
        if needs.families and not self.batches:
            return "needs recordings"
        if absent := [name for name in needs.families if name not in self.families]:
            return f"needs the families {', '.join(absent)}"
        if needs.analysis and len(self.analyses[needs.analysis]["groups"]) < needs.groups:
            if needs.analysis == "survival":
                return "needs follow-up: the columns time and event in a sheet"
            return (
                "needs a healthy `reference_group` and another group, or two groups under"
                f" analyses.{needs.analysis}"
            )
        return ""

    def items(self, paper: str) -> list[Item]:
        return [item for item in self.papers[paper].items if not self.lacks(item.needs)]

    def families_of(self, paper: str) -> list[str]:
        """The families that the paper's possible figures, tables and claims draw from."""
        needs = self.papers[paper].needs
        return [
            name
            for name in self.families
            if any(name in each.families and not self.lacks(each) for each in needs)
        ]


def load_study(given: Mapping[str, Any], config_files: Sequence[str | Path] = ()) -> Study:
    """Check a config and its sheets. Settings without a study or cohorts apply to the default study."""
    folders = [*(Path(file).parent for file in reversed(config_files)), Path(), Path("config")]
    source = f"The config {config_files[-1]}" if config_files else "The config"
    config = resolve(given, source)
    if "cohorts" not in given:
        default = next(path for path in (Path("config"), SHIPPED_CONFIGS) if (path / "config.yaml").is_file())
        base = read_yaml(default / "config.yaml")
        if given.get("study", base.get("study")) == base.get("study") or not config_files:
            config = resolve(_merged(base, given), source)
    absent = [f"`{key}` is missing" for key in ("study", "cohorts") if key not in config]
    raise_all(source, absent or list(cohort_problems(config["cohorts"])))
    chosen_families, chosen_papers = families.choose(config["families"]), papers.choose(config["papers"])
    families.choose(config["sensitivity_families"])

    listed, sheets = _read_sheets(config, [*folders, SHIPPED_CONFIGS])
    raise_all(source, list(analysis_problems([each for cohort in listed for each in cohort], config)))
    records = {record.key: record for cohort in listed for record in sampled(cohort, config)}
    analyses = resolve_analyses(list(records.values()), config)
    study = Study(config, records, sheets, analyses, chosen_families, chosen_papers, chosen_features(config))
    reference_record(study)
    if config["sensitivity"] and (
        lack := study.lacks(Needs("sensitivity", 2)) or "needs recordings" * (not study.sensitivity_batches())
    ):
        raise HrvflowError(f"{source}: `sensitivity` {lack}.")
    return study


def reference_record(study: Study) -> str | None:
    """The key of the record that the user names as the reference of the renormalised entropies."""
    if "reference_record" not in study.config:
        return None
    name = str(study.config["reference_record"])
    keys = [
        key
        for key, each in study.records.items()
        if name in (key, each.row["record"]) and each.origin != TABLE
    ]
    if len(keys) != 1:
        hint = (
            f"write it as one of {', '.join(keys)}"
            if keys
            else suggestion(name, [each.row["record"] for each in study.records.values()])
        )
        raise HrvflowError(f"reference_record: '{name}' does not name one recording; {hint}")
    return keys[0]


def _read_sheets(config: Config, folders: Sequence[Path]) -> tuple[list[list[Record]], dict[str, Path]]:
    """Every sheet is read before any of them is reported, so that all errors come at once."""
    listed, sheets, errors = [], {}, []
    for cohort in config["cohorts"]:
        try:
            if "sheet" in cohort:
                sheets[cohort["name"]] = find_sheet(cohort["sheet"], folders)
            listed.append(read_cohort(cohort, sheets.get(cohort["name"]), config["seed"]))
        except HrvflowError as error:
            errors.append(str(error))
    if errors:
        raise HrvflowError("\n".join(errors))
    return listed, sheets


def _merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> Config:
    return {**base} | {
        key: _merged(base[key], value) if isinstance(value, dict) and key in base else value
        for key, value in changes.items()
    }
