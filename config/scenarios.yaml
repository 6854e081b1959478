# Canad R networks with 16 to 64 scenarios. Name the folder of the public files with --config data=FOLDER.
name: scenarios
networks: {path: scenarios, problems: scenarios/references.csv, directed: true}
methods: [mip, hybrid]
solver: highs
time_limit: 30
