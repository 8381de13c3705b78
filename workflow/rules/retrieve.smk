# Downloads run on the submitting host and retry by themselves. The profiles allow four `downloads` at
# once; a batch takes them all, since it opens four connections.
rule retrieve_annotations:
    output:
        f"{WORK}/retrieved/{{batch}}.json",
    log:
        f"{LOGS}/retrieve_annotations/{{batch}}.log",
    retries: 0
    localrule: True
    conda:
        "../../envs/environment.yaml"
    resources:
        downloads=4,
    params:
        task=task_of("retrieve_annotations"),
        fingerprint=fingerprint_of("retrieve_annotations"),
    message:
        "Downloading {wildcards.batch}"
    script:
        "../../scripts/retrieve_annotations.py"


rule retrieve_patient_table:
    output:
        f"{WORK}/patients/{{cohort}}.json",
    log:
        f"{LOGS}/retrieve_patient_table/{{cohort}}.log",
    retries: 0
    localrule: True
    conda:
        "../../envs/environment.yaml"
    resources:
        downloads=4,
    params:
        task=task_of("retrieve_patient_table"),
        fingerprint=fingerprint_of("retrieve_patient_table"),
    message:
        "Downloading the patient table of {wildcards.cohort}"
    script:
        "../../scripts/retrieve_patient_table.py"


rule retrieve_and_detect:
    output:
        f"{WORK}/downloaded/ecg/{{ecg}}.npz",
    log:
        f"{LOGS}/retrieve_and_detect/{{ecg}}.log",
    retries: 0
    localrule: True
    conda:
        "../../envs/environment.yaml"
    resources:
        downloads=1,
    params:
        task=task_of("retrieve_and_detect"),
        fingerprint=fingerprint_of("retrieve_and_detect"),
    message:
        "Downloading the ECG of {params.task.key} and detecting its beats"
    script:
        "../../scripts/retrieve_and_detect.py"


rule simulate_records:
    output:
        folder=directory(f"{OUT}/simulated/{{batch}}"),
        table=f"{WORK}/follow_up/{{batch}}.json",
    log:
        f"{LOGS}/simulate_records/{{batch}}.log",
    conda:
        "../../envs/environment.yaml"
    params:
        task=task_of("simulate_records"),
        fingerprint=fingerprint_of("simulate_records"),
    message:
        "Simulating {wildcards.batch}"
    script:
        "../../scripts/simulate_records.py"


rule simulate_ecg:
    output:
        header=f"{OUT}/simulated/example_ecg.hea",
        signal=f"{OUT}/simulated/example_ecg.dat",
    log:
        f"{LOGS}/simulate_ecg.log",
    localrule: True
    conda:
        "../../envs/environment.yaml"
    params:
        task=task_of("simulate_ecg"),
        fingerprint=fingerprint_of("simulate_ecg"),
    message:
        "Simulating an ECG"
    script:
        "../../scripts/simulate_ecg.py"
