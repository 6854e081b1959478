# The paper's follow-up on problem 20: its rule, then the one largest effect, then half of those beyond one sigma.
name: problem20
problems: [20]
methods: [mip, gds]
rule: [sigma, top, half]
count: 1
solver: highs
time_limit: 60
clock: cpu
