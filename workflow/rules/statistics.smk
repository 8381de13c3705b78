rule compare_groups:
    input:
        **RESULTS,
    output:
        roc=statistics_table("roc"),
        tests=statistics_table("group_tests"),
        correlations=f"{OUT}/statistics/correlations.tsv",
    log:
        f"{LOGS}/compare_groups.log",
    conda:
        "../../envs/environment.yaml"
    params:
        task=task_of("compare_groups"),
        fingerprint=fingerprint_of("compare_groups"),
    message:
        "Comparing the groups"
    script:
        "../../scripts/compare_groups.py"


rule plot_groups:
    input:
        **RESULTS,
    output:
        roc=statistics_figure("roc_curves"),
        distributions=statistics_figure("distributions"),
        sisters=expand(
            f"{OUT}/statistics/{{name}}.{{kind}}", name=["roc_curves", "distributions"], kind=["pdf", "tsv"]
        ),
    log:
        f"{LOGS}/plot_groups.log",
    conda:
        "../../envs/environment.yaml"
    params:
        task=task_of("plot_groups"),
        fingerprint=fingerprint_of("plot_groups"),
    message:
        "Drawing the main contrast"
    script:
        "../../scripts/plot_groups.py"


rule compare_cleaning:
    input:
        **RESULTS,
        measures=expand(
            f"{WORK}/measures/{{policy}}/{{family}}/{{batch}}.npz",
            policy=POLICIES,
            family=STUDY.config["sensitivity_families"],
            batch=STUDY.sensitivity_batches(),
        ),
    output:
        figure=statistics_figure("sensitivity"),
        sisters=multiext(f"{OUT}/statistics/sensitivity", ".pdf", ".tsv"),
    log:
        f"{LOGS}/compare_cleaning.log",
    conda:
        "../../envs/environment.yaml"
    params:
        task=task_of("compare_cleaning"),
        fingerprint=fingerprint_of("compare_cleaning"),
    message:
        "Comparing the cleaning policies"
    script:
        "../../scripts/compare_cleaning.py"


rule fit_survival:
    input:
        **RESULTS,
    output:
        cox=statistics_table("cox"),
        logrank=statistics_table("logrank"),
        curves=f"{OUT}/statistics/kaplan_meier.tsv",
        roc=f"{OUT}/statistics/mortality_auc.tsv",
    log:
        f"{LOGS}/fit_survival.log",
    conda:
        "../../envs/environment.yaml"
    params:
        task=task_of("fit_survival"),
        fingerprint=fingerprint_of("fit_survival"),
    message:
        "Fitting the survival models"
    script:
        "../../scripts/fit_survival.py"


rule search_subsets:
    input:
        **RESULTS,
    output:
        ranking=f"{OUT}/statistics/discriminant.tsv",
        summary=statistics_table("discriminant_summary"),
        scores=f"{OUT}/statistics/discriminant_scores.tsv",
    log:
        f"{LOGS}/search_subsets.log",
    conda:
        "../../envs/environment.yaml"
    params:
        task=task_of("search_subsets"),
        fingerprint=fingerprint_of("search_subsets"),
    message:
        "Searching the subsets of features"
    script:
        "../../scripts/search_subsets.py"
