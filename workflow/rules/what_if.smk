rule what_if:
    """Compare the cases of each network whose entry lists several values."""
    input:
        networks=ancient(study.what_ifs.to_make("networks")),
        solves=study.what_ifs.to_make("solves"),
    output:
        overview=study.what_ifs.page,
        cases=[
            report(path, caption="../report/cases.rst", category="What if")
            for path in study.what_ifs.tables
        ],
        plots=[
            report(path, caption="../report/curves.rst", category="What if")
            for path in study.what_ifs.plots
        ],
        stamp=study.what_ifs.stamp,
    log:
        f"results/cache/logs/what_if/{study.config.name}.log",
    benchmark:
        f"results/cache/benchmarks/what_if/{study.config.name}.tsv"
    localrule: True
    conda:
        CONDA
    params:
        command=study.what_if_command,
    shell:
        "{params.command} {log:q}"
