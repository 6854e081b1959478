# The 10-node problems on CPLEX. With 2 hops they fit the free Community Edition.
name: cplex
problems: [1, 2, 11, 12, 21, 22, 31, 32]
methods: [mip, gds]
solver: cplex
preset: cplex8
max_hops_small: 2
time_limit: 5
clock: cpu
