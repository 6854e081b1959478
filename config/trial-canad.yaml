# The trial of speed in docs/trial.md, on Canad R. Name the folder of the public files with --config data=FOLDER.
name: trial-canad
networks: {path: canad, problems: canad/best_known.csv}
only: [r01.6, r04.7, r04.8, r04.9, r07.6, r07.7, r07.8, r07.9, r13.1]
solver: scip
methods: [mip, gds, gds-exact]
rule: [sigma, top, sign, random, oracle]
count: paper
seeds: [0, 1]
time_limit: 60
clock: cpu
