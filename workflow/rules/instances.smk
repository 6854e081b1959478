# A file's name says what it was made from, so its age never matters: every input is ancient.


rule network:
    """Generate a problem of the paper, or read one of the user."""
    output:
        PATTERNS["network"],
    log:
        "results/cache/logs/network/{step}.log",
    benchmark:
        "results/cache/benchmarks/network/{step}.tsv"
    localrule: True
    conda:
        CONDA
    threads: 1
    params:
        command=study.command("network"),
    shell:
        "{params.command} {log:q}"


rule paths:
    """List each demand's shortest paths, and all within the hop limit."""
    input:
        network=ancient(study.inputs("paths", "network")),
    output:
        PATTERNS["paths"],
    log:
        "results/cache/logs/paths/{step}.log",
    benchmark:
        "results/cache/benchmarks/paths/{step}.tsv"
    conda:
        CONDA
    threads: 1
    resources:
        mem_mb=study.memory_mb("paths"),
        runtime=study.runtime_minutes("paths"),
    params:
        command=study.command("paths"),
    shell:
        "{params.command} {log:q}"
