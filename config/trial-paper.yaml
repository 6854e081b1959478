# The trial of speed in docs/trial.md, on the paper's 10-node problems. With 2 hops they fit the free CPLEX.
name: trial-paper
problems: [1, 2, 11, 12, 21, 22, 31, 32]
max_hops_small: 2
solver: cplex
methods: [mip, gds, gds-exact]
rule: [sigma, top, sign, random, oracle]
count: paper
seeds: [0, 1]
time_limit: 60
clock: cpu
