TABLES = [f"table{number}" for number in range(1, 8)] + [
    "objectives",
    "wins",
    "methods",
    "paired",
    "speed",
    "references",
    "models",
]
FIGURES = ["figure1", "profile", "speed"]


rule runs:
    """Gather one row for each solve."""
    input:
        solves=study.solves,
        effects=study.figure_effects,
    output:
        runs=report(
            f"{study.folder}/runs.csv",
            caption="../report/runs.rst",
            category="Rows",
        ),
        effects=f"{study.folder}/figure1.csv",
        stamp=touch(f"{study.stamp}.runs"),
    log:
        f"results/cache/logs/runs/{study.config.name}.log",
    benchmark:
        f"results/cache/benchmarks/runs/{study.config.name}.tsv"
    localrule: True
    conda:
        CONDA
    params:
        command=study.runs_command,
    shell:
        "{params.command} {log:q}"


rule tables:
    """Make the tables and figures from those rows."""
    input:
        runs=rules.runs.output.runs,
        effects=rules.runs.output.effects,
        stamp=rules.runs.output.stamp,
    output:
        overview=f"{study.folder}/README.md",
        csv=[
            report(
                f"{study.folder}/tables/{name}.csv",
                caption=f"../report/{'paper' if name.startswith('table') else 'comparison'}.rst",
                category="Tables",
            )
            for name in TABLES
        ],
        typeset=[
            f"{study.folder}/tables/{name}.{kind}"
            for name in TABLES
            for kind in ("md", "tex")
        ],
        figures=[
            report(
                f"{study.folder}/{name}.png",
                caption=f"../report/{name}.rst",
                category="Figures",
            )
            for name in FIGURES
        ],
        printable=[f"{study.folder}/{name}.pdf" for name in FIGURES],
        stamp=f"{study.stamp}.tables",
    log:
        f"results/cache/logs/tables/{study.config.name}.log",
    benchmark:
        f"results/cache/benchmarks/tables/{study.config.name}.tsv"
    localrule: True
    conda:
        CONDA
    params:
        command=study.tables_command,
    shell:
        "{params.command} {log:q}"


rule readable:
    """Make one file by its readable name, for those who ask for it. The rule runs writes them all."""
    input:
        source=study.readable_source,
    output:
        f"{study.folder}/{{name}}",
    log:
        f"results/cache/logs/readable/{study.config.name}/{{name}}.log",
    benchmark:
        f"results/cache/benchmarks/readable/{study.config.name}/{{name}}.tsv"
    wildcard_constraints:
        name=r"config\.yaml|(effects|fixings)/[^/]+\.csv|solutions/[^/]+\.json",
    localrule: True
    conda:
        CONDA
    params:
        command=study.readable_command,
    shell:
        "{params.command} {log:q}"


rule unfinished:
    """Make the tables from the solves that are done, with the holes marked."""
    log:
        f"results/cache/logs/unfinished/{study.config.name}.log",
    localrule: True
    conda:
        CONDA
    params:
        command=study.unfinished_command,
    shell:
        "{params.command} {log:q}"
