"""What each job is told: a function for each script, of the study and the job's wildcards.

A job sees only what it needs, so a changed setting reruns only what depends on it.
"""

from pathlib import Path
from typing import Any

from hrvflow.base.files import sha256
from hrvflow.measures import registry as families
from hrvflow.papers import registry as papers
from hrvflow.readers.wfdb_header import companions
from hrvflow.study.batches import name_hash
from hrvflow.study.plan import EXAMPLE, POLICIES, Study, reference_record
from hrvflow.study.records import FILE, PHYSIONET, TABLE, Record, table_features

Task = dict[str, Any]
READING_ONLY = ("path", "annotator", "start_time", "until_s")


def local_files(record: Record) -> list[str]:
    if record.origin != FILE:
        return []
    return [record.row["path"], *map(str, companions(Path(record.row["path"])))]


def retrieve_annotations(study: Study, batch: str) -> Task:
    members = [record for record in study.batches[batch] if not record.is_ecg]
    return _remote(study, members[0].cohort) | {
        "names": [name for each in members for name in _remote_names(each)]
    }


def retrieve_patient_table(study: Study, cohort: str) -> Task:
    (settings,) = (each for each in study.config["cohorts"] if each["name"] == cohort)
    return _remote(study, settings) | {"cohort": cohort}


def retrieve_and_detect(study: Study, ecg: str) -> Task:
    if ecg == EXAMPLE:
        source = study.config["example_ecg"] | {"lead": "auto", "keep_signals": True}
        key, path = f"{source['database']}/{source['record']}", source["record"]
    else:
        record = study.ecgs[ecg]
        source, key, path = record.cohort, record.key, record.remote_path
    task = _remote(study, source)
    task["access"]["keep"] = source["keep_signals"]
    return task | {"key": key, "header": f"{path}.hea", "lead": source["lead"]}


def simulate_records(study: Study, batch: str) -> Task:
    members = study.batches[batch]
    records = [
        {"key": each.key, "record": each.row["record"], "group": each.row["group"]} for each in members
    ]
    return {"records": records, "hours": members[0].cohort["simulate"]["hours"], "seed": study.config["seed"]}


def simulate_ecg(study: Study) -> Task:
    return {"seed": study.config["seed"]}


def detect_beats(study: Study, ecg: str) -> Task:
    if ecg == EXAMPLE:
        return {"key": "a simulated subject", "lead": "auto"}
    record = study.ecgs[ecg]
    return {
        "key": record.key,
        "lead": record.cohort["lead"],
        "path": record.row["path"],
        "stamps": _stamps(record),
    }


def build_beats(study: Study, policy: str, batch: str) -> Task:
    members, config = study.batches[batch], study.config
    cohort = members[0].cohort
    return {
        **(_remote(study, cohort) if members[0].origin == PHYSIONET else {}),
        "records": [_source(record) for record in members],
        "options": {key: cohort[key] for key in ("unit", "values")},
        "use_file_clock": cohort["use_file_clock"],
        "cleaning": {
            "policy": policy,
            "seed": config["seed"] if policy == "adaptive" else 0,
            **config["beats"],
        },
        "quality": config["quality"],
    }


def measure_family(study: Study, family: str, **batch: str) -> Task:
    return {
        "family": family,
        "module": families.module_of(family),
        "settings": families.settings_of(family, study.config),
    }


def renormalise_spectra(study: Study) -> Task:
    group = str(study.config.get("reference_group", ""))
    return {
        "healthy": [key for key, each in study.records.items() if each.row["group"] == group],
        "named": reference_record(study),
    }


def collect_records(study: Study) -> Task:
    listed = []
    for key, record in study.records.items():
        row = {name: cell for name, cell in record.row.items() if name not in READING_ONLY}
        entry = {"key": key, "cohort": record.cohort["name"], "row": row | {"subject": record.subject}}
        listed.append(entry | ({"features": table_features(record.cohort)} if record.origin == TABLE else {}))
    return {"records": listed, "simulated": study.simulated}


def compare_groups(study: Study) -> Task:
    return {"analysis": study.analyses["main"], "simulated": study.simulated}


def plot_groups(study: Study) -> Task:
    return compare_groups(study) | {"colours": study.colours}


def compare_cleaning(study: Study) -> Task:
    return {"analysis": study.analyses["sensitivity"], "policies": POLICIES, "simulated": study.simulated}


def fit_survival(study: Study) -> Task:
    settings = _statistics(study, "survival", "permutations", "collinear_above")
    return settings | {"features": study.features["survival_features"]}


def search_subsets(study: Study) -> Task:
    settings = _statistics(study, "wessel_24h", "permutations", "folds", "repeats", "subset_size")
    return settings | {"features": study.features["subset_features"]}


def render_paper(study: Study, paper: str) -> Task:
    declared, config = study.papers[paper], study.config
    return {
        "paper": paper,
        "module": papers.module_of(paper),
        "item_lacks": [study.lacks(item.needs) for item in declared.items],
        "claim_lacks": [study.lacks(claim.needs) for claim in declared.claims],
        "analyses": {
            each.analysis: study.analyses[each.analysis] for each in declared.needs if each.analysis
        },
        "colours": study.colours,
        "simulated": study.simulated,
        "settings": {
            "seed": config["seed"],
            "bootstraps": config["statistics"]["bootstraps"],
            "survival_features": study.features["survival_features"],
            "day_range_h": config["segments"]["day_range_h"],
            "reference_group": str(config.get("reference_group", "")),
        },
    }


def collect_claims(study: Study) -> Task:
    return {"simulated": study.simulated}


def record_provenance(study: Study) -> Task:
    sheets = {name: {"path": str(path), "sha256": sha256(path)} for name, path in study.sheets.items()}
    config = {key: value for key, value in study.config.items() if key not in ("mirror", "cache")}
    return {"config": config, "sheets": sheets, "simulated": study.simulated, "access": _access(study)}


def build_report(study: Study) -> Task:
    analyses = {name: study.analyses[name] for name in ("main", "sensitivity", "survival", "wessel_24h")}
    return {
        "analyses": analyses,
        "families": study.families,
        "simulated": study.simulated,
    }


def _access(study: Study) -> Task:
    return {key: study.config[key] for key in ("mirror", "cache")}


def _remote(study: Study, cohort: Task) -> Task:
    return {"database": cohort["database"], "version": cohort["version"], "access": _access(study)}


def _remote_names(record: Record) -> list[str]:
    return [f"{record.remote_path}.{record.annotator}", f"{record.remote_path}.hea"]


def _stamps(record: Record) -> list[tuple[str, int, int]]:
    """Snakemake looks only for newer inputs, and would miss a file replaced by an older one."""
    return [(name, (stat := Path(name).stat()).st_size, stat.st_mtime_ns) for name in local_files(record)]


def _source(record: Record) -> Task:
    source: Task = {
        "key": record.key,
        **{name: record.row[name] for name in ("start_time", "until_s") if name in record.row},
    }
    if record.is_ecg:
        return source | {"detected": name_hash(record.key)}
    if record.origin == PHYSIONET:
        return source | {"remote": _remote_names(record)}
    if record.origin == FILE:
        return source | {"path": record.row["path"], "stamps": _stamps(record)}
    return source | {"simulated": record.row["record"]}


def _statistics(study: Study, analysis: str, *keys: str) -> Task:
    settings = {key: study.config["statistics"][key] for key in keys}
    return {
        "analysis": study.analyses[analysis],
        "settings": settings,
        "seed": study.config["seed"],
        "simulated": study.simulated,
    }
