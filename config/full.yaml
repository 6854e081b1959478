# All 40 problems, a minute a solve.
name: full
problems: all
methods: [mip, gds, hybrid]
time_limit: 60
figure: 20
