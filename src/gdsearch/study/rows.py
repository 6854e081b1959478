"""The format of runs.csv, which the jobs write and the tables read."""

PAPER_SIGMA = 3.0  # Figure 1 draws its lines here.
ROWS_VERSION = 1  # A further column needs no new version: it is empty in older files.
COLUMNS = (
    *("problem", "method", "solver", "status", "objective", "lower_bound", "variables_fixed", "preprocessing_s"),
    *("time_to_best_s", "total_s", "rule", "seed", "fixings_released", "resumed", "primal_integral", "nodes", "links"),
    *("capacity", "demands", "paths", "reference", "paper_objective", "time_limit", "threads", "solver_version"),
    *("gdsearch_version", "cpu", "artifact", "code", "kept", "preset", "clock", "model", "existing_cost"),
    *("solver_nodes", "root_bound", "restricted_root_bound", "time_to_proof_s", "target", "time_to_target_s"),
    *("nodes_to_target", "time_to_near_s", "instance_seed", "design", "penalty", "format_version"),
)
