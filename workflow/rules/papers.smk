# Each paper's rule has the paper's name, so `snakemake kurths` makes that paper alone.
for paper in STUDY.papers:

    rule:
        name:
            paper
        input:
            **RESULTS,
            stored=stored_for(paper),
            statistics=[f"{OUT}/statistics/{name}.tsv" for name in STUDY.papers[paper].statistics],
        output:
            paper_outputs(paper),
            summary=f"{WORK}/papers/{paper}.json",
        log:
            f"{LOGS}/{paper}.log",
        conda:
            "../../envs/environment.yaml"
        params:
            task=task_of("render_paper", paper=paper),
            fingerprint=fingerprint_of("render_paper", paper=paper),
        message:
            "Making the figures, tables and verdicts of {rule}"
        script:
            "../../scripts/render_paper.py"


rule collect_claims:
    input:
        summaries(),
    output:
        report(f"{OUT}/claims.tsv", caption="../report/claims.rst", category="Verdicts"),
    log:
        f"{LOGS}/collect_claims.log",
    localrule: True
    conda:
        "../../envs/environment.yaml"
    params:
        task=task_of("collect_claims"),
        fingerprint=fingerprint_of("collect_claims"),
    message:
        "Writing claims.tsv"
    script:
        "../../scripts/collect_claims.py"
