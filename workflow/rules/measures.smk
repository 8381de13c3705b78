for family in FAMILIES:

    rule:
        name:
            f"measure_{family}"
        input:
            f"{WORK}/beats/{{policy}}/{{batch}}.npz",
        output:
            f"{WORK}/measures/{{policy}}/{family}/{{batch}}.npz",
        log:
            f"{LOGS}/measure_{family}/{{policy}}/{{batch}}.log",
        priority: int(family == "dimension")  # the longest job must not start last
        conda:
            "../../envs/environment.yaml"
        params:
            task=task_of("measure_family", family=family),
            fingerprint=fingerprint_of("measure_family", family=family),
        message:
            "Measuring {params.task.family} in {wildcards.batch} ({wildcards.policy})"
        script:
            "../../scripts/measure_family.py"


rule renormalise_spectra:
    input:
        measured(["spectral_entropy"]),
    output:
        f"{WORK}/renormalised/all.npz",
    log:
        f"{LOGS}/renormalise_spectra.log",
    conda:
        "../../envs/environment.yaml"
    params:
        task=task_of("renormalise_spectra"),
        fingerprint=fingerprint_of("renormalise_spectra"),
    message:
        "Comparing spectra with the healthy reference"
    script:
        "../../scripts/renormalise_spectra.py"


rule collect_records:
    input:
        beats=beats(),
        measures=measured(STUDY.families) + RENORMALISED,
        tables=patient_tables(),
    output:
        qc=report(f"{OUT}/qc.tsv", caption="../report/qc.rst", category="Records"),
        features=report(RESULTS["features"], caption="../report/features.rst", category="Records"),
        dictionary=RESULTS["dictionary"],
        subjects=RESULTS["subjects"],
        missing=f"{OUT}/features_missing.tsv",
    log:
        f"{LOGS}/collect_records.log",
    conda:
        "../../envs/environment.yaml"
    params:
        task=task_of("collect_records"),
        fingerprint=fingerprint_of("collect_records"),
    message:
        "Writing qc.tsv and features.tsv"
    script:
        "../../scripts/collect_records.py"
