rule record_provenance:
    input:
        stored=beats() + RENORMALISED + example_ecg(STUDY.papers),
        tables=patient_tables(),
    output:
        f"{OUT}/provenance.json",
    log:
        f"{LOGS}/record_provenance.log",
    localrule: True
    conda:
        "../../envs/environment.yaml"
    params:
        task=task_of("record_provenance"),
        fingerprint=fingerprint_of("record_provenance"),
    message:
        "Writing provenance.json"
    script:
        "../../scripts/record_provenance.py"


rule build_report:
    input:
        rules.collect_records.output,
        rules.compare_groups.output,
        rules.plot_groups.output,
        rules.fit_survival.output,
        rules.search_subsets.output,
        rules.collect_claims.output,
        rules.record_provenance.output,
        rules.compare_cleaning.output if STUDY.config["sensitivity"] else [],
        **RESULTS,
        beats=beats(),
        summaries=summaries(),
    output:
        f"{OUT}/index.html",
    log:
        f"{LOGS}/build_report.log",
    conda:
        "../../envs/environment.yaml"
    params:
        task=task_of("build_report"),
        fingerprint=fingerprint_of("build_report"),
    message:
        "Writing the report"
    script:
        "../../scripts/build_report.py"
