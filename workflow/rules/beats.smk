rule detect_beats:
    input:
        ecg_files,
    output:
        f"{WORK}/detected/ecg/{{ecg}}.npz",
    log:
        f"{LOGS}/detect_beats/{{ecg}}.log",
    conda:
        "../../envs/environment.yaml"
    params:
        task=task_of("detect_beats"),
        fingerprint=fingerprint_of("detect_beats"),
    message:
        "Detecting the beats of {params.task.key}"
    script:
        "../../scripts/detect_beats.py"


rule build_beats:
    input:
        unpack(batch_sources),
    output:
        f"{WORK}/beats/{{policy}}/{{batch}}.npz",
    log:
        f"{LOGS}/build_beats/{{policy}}/{{batch}}.log",
    conda:
        "../../envs/environment.yaml"
    params:
        task=task_of("build_beats"),
        fingerprint=fingerprint_of("build_beats"),
    message:
        "Reading and cleaning {wildcards.batch} ({wildcards.policy})"
    script:
        "../../scripts/build_beats.py"
