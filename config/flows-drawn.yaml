# Flows with many tight supplies. Run `python benchmarks/flows.py FOLDER`, and give --config data=FOLDER.
name: flows-drawn
networks: {path: flows-drawn, problems: flows-drawn/references.csv, directed: true}
methods: [mip, hybrid]
solver: highs
time_limit: 30
