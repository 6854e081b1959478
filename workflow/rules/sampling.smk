rule design:
    """Draw the mirrored orthogonal design."""
    input:
        network=ancient(study.inputs("design", "network")),
    output:
        PATTERNS["design"],
    log:
        "results/cache/logs/design/{step}.log",
    benchmark:
        "results/cache/benchmarks/design/{step}.tsv"
    localrule: True
    conda:
        CONDA
    threads: 1
    params:
        command=study.command("design"),
    shell:
        "{params.command} {log:q}"


rule sample:
    """Solve the elastic LP for one shard of the design's runs."""
    input:
        network=ancient(study.inputs("sample", "network")),
        design=ancient(study.inputs("sample", "design")),
    output:
        PATTERNS["sample"],
    log:
        "results/cache/logs/sample/{step}.log",
    benchmark:
        "results/cache/benchmarks/sample/{step}.tsv"
    conda:
        CONDA
    threads: 1
    resources:
        mem_mb=study.memory_mb("sample"),
        runtime=study.runtime_minutes("sample"),
    params:
        command=study.command("sample"),
    shell:
        "{params.command} {log:q}"


rule effects:
    """Estimate each link's effect."""
    input:
        design=ancient(study.inputs("effects", "design")),
        samples=ancient(study.inputs("effects", "samples")),
    output:
        PATTERNS["effects"],
    log:
        "results/cache/logs/effects/{step}.log",
    benchmark:
        "results/cache/benchmarks/effects/{step}.tsv"
    localrule: True
    conda:
        CONDA
    threads: 1
    params:
        command=study.command("effects"),
    shell:
        "{params.command} {log:q}"


rule fixings:
    """Apply a rule to the effects."""
    input:
        effects=ancient(study.inputs("fixings", "effects")),
        network=ancient(study.inputs("fixings", "network")),
        solves=ancient(study.inputs("fixings", "solves")),
    output:
        PATTERNS["fixings"],
    log:
        "results/cache/logs/fixings/{step}.log",
    benchmark:
        "results/cache/benchmarks/fixings/{step}.tsv"
    localrule: True
    conda:
        CONDA
    threads: 1
    params:
        command=study.command("fixings"),
    shell:
        "{params.command} {log:q}"
