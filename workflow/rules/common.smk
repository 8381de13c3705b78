import os
from pathlib import Path
from types import SimpleNamespace

from hrvflow.base.errors import plain_errors
from hrvflow.measures.registry import FAMILIES
from hrvflow.study import tasks
from hrvflow.study.batches import name_hash
from hrvflow.study.fingerprints import fingerprint
from hrvflow.study.plan import EXAMPLE, POLICIES, load_study
from hrvflow.study.records import PHYSIONET, SIMULATED
from hrvflow.study.run import Run

# There is no `configfile:` here, because Snakemake would merge the demo's settings into a user's.
# load_study checks the config and the sheets against ../schemas.
with plain_errors():
    STUDY = load_study(config, workflow.configfiles)

OUT = f"results/{STUDY.name}"
WORK = f"{OUT}/work"
LOGS = f"{OUT}/logs"
RUN = Run(STUDY, Path(OUT))
RESULTS = {
    "features": f"{OUT}/features.tsv",
    "subjects": f"{OUT}/subjects.tsv",
    "dictionary": f"{OUT}/features_dictionary.tsv",
}
RENORMALISED = (
    [f"{WORK}/renormalised/all.npz"] if STUDY.batches and "spectral_entropy" in STUDY.families else []
)


wildcard_constraints:
    policy="|".join(POLICIES),
    batch=r"[\w.-]+-b[01]*",
    cohort=r"[\w.-]+",
    ecg=r"\w+",


def task_of(script, **fixed):
    """What the script is told. Snakemake does not compare this kind of object; the fingerprint stands for it."""
    return lambda wildcards: SimpleNamespace(**getattr(tasks, script)(STUDY, **fixed, **wildcards))


def fingerprint_of(script, **fixed):
    return lambda wildcards: fingerprint(script, getattr(tasks, script)(STUDY, **fixed, **wildcards))


def detection(ecg):
    remote = "example_ecg" in STUDY.config if ecg == EXAMPLE else STUDY.ecgs[ecg].origin == PHYSIONET
    return f"{WORK}/{'downloaded' if remote else 'detected'}/ecg/{ecg}.npz"


def user_files(record):
    """Snakemake takes braces for wildcards, so such names are tracked by the fingerprint alone."""
    return [name for name in tasks.local_files(record) if not {"{", "}"} & set(name)]


def ecg_files(wildcards):
    if wildcards.ecg == EXAMPLE:
        return [f"{OUT}/simulated/example_ecg.hea", f"{OUT}/simulated/example_ecg.dat"]
    return user_files(STUDY.ecgs[wildcards.ecg])


def batch_sources(wildcards):
    members = STUDY.batches[wildcards.batch]
    annotated = [record for record in members if not record.is_ecg]
    origin = annotated[0].origin if annotated else None
    return {
        "files": [name for record in annotated for name in user_files(record)],
        "detected": [detection(name_hash(record.key)) for record in members if record.is_ecg],
        "retrieved": [f"{WORK}/retrieved/{wildcards.batch}.json"] * (origin == PHYSIONET),
        "simulated": [f"{OUT}/simulated/{wildcards.batch}"] * (origin == SIMULATED),
    }


def beats():
    return [f"{WORK}/beats/{STUDY.policy(batch)}/{batch}.npz" for batch in STUDY.batches]


def measured(families):
    return [
        f"{WORK}/measures/{STUDY.policy(batch)}/{family}/{batch}.npz"
        for family in families
        for batch in STUDY.batches
    ]


def patient_tables():
    if STUDY.simulated:
        return [f"{WORK}/follow_up/{batch}.json" for batch in STUDY.batches]
    return [
        f"{WORK}/patients/{cohort['name']}.json"
        for cohort in STUDY.config["cohorts"]
        if "patient_table" in cohort
    ]


def example_ecg(papers):
    shown = any(item.needs.ecg for paper in papers for item in STUDY.items(paper))
    return [detection(ecg) for ecg in STUDY.example_ecgs if shown]


def stored_for(paper):
    """The per-segment values, spectra and maps that a paper's figures may draw from."""
    families = STUDY.families_of(paper)
    return measured(families) + RENORMALISED * ("spectral_entropy" in families) + example_ecg([paper])


def paper_files(paper):
    return [f"{OUT}/{paper}/{item.name}{suffix}" for item in STUDY.items(paper) for suffix in item.suffixes]


def paper_outputs(paper):
    """The first file of each item goes into `snakemake --report`, with a caption that the job writes."""
    outputs = []
    for item in STUDY.items(paper):
        shown, *others = (f"{OUT}/{paper}/{item.name}{suffix}" for suffix in item.suffixes)
        caption = os.path.abspath(f"{WORK}/papers/{paper}_{item.name}.rst")
        outputs += [report(shown, caption=caption, category=STUDY.papers[paper].title), *others]
    return outputs


def summaries():
    return [f"{WORK}/papers/{paper}.json" for paper in STUDY.papers]


def statistics_table(name):
    return report(f"{OUT}/statistics/{name}.tsv", caption=f"../report/{name}.rst", category="Statistics")


def statistics_figure(name):
    return report(f"{OUT}/statistics/{name}.png", caption=f"../report/{name}.rst", category="Statistics")
