rule solve:
    """Solve one problem by one method, against the clock."""
    input:
        network=ancient(study.inputs("solve", "network")),
        effects=ancient(study.inputs("solve", "effects")),
        fixings=ancient(study.inputs("solve", "fixings")),
    output:
        PATTERNS["solve"],
    log:
        "results/cache/logs/solve/{step}.log",
    benchmark:
        "results/cache/benchmarks/solve/{step}.tsv"
    conda:
        CONDA
    threads: study.threads
    resources:
        mem_mb=study.memory_mb("solve"),
        runtime=study.runtime_minutes("solve"),
    params:
        command=study.command("solve"),
    shell:
        "{params.command} {log:q}"
