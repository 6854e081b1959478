from snakemake.settings.types import DeploymentMethod
from snakemake.utils import min_version

from gdsearch.study.locations import HOME
from gdsearch.study.plan.cache import PATTERNS
from gdsearch.study.scheduling import lift_default_rate_limit
from gdsearch.study.workflow import open_study

min_version("9.11.9")

# With --sdm conda, jobs run in the environment that envs/conda.yaml has created under this name.
IN_CONDA = DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method
CONDA = "gdsearch" if IN_CONDA else str(HOME / "envs" / "conda.yaml")

study = open_study(config, workflow, IN_CONDA)


report: "workflow/report/study.rst"


include: "workflow/rules/instances.smk"
include: "workflow/rules/sampling.smk"
include: "workflow/rules/solving.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/what_if.smk"


rule all:
    default_target: True
    input:
        rules.tables.output,
        rules.what_if.output if study.what_ifs else [],


onstart:
    study.protect_solves()
    lift_default_rate_limit(workflow)


onsuccess:
    print(f"The tables and figures are in {study.page}")


onerror:
    print(
        "Run the study again to go on, or with --unfinished for tables of what is done."
    )
