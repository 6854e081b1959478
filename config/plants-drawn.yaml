# 100 plants and 1000 customers. Run `python benchmarks/plants.py FOLDER`, and give --config data=FOLDER.
name: plants-drawn
networks: {path: plants-drawn, problems: plants-drawn/references.csv, directed: true}
methods: [mip, hybrid]
solver: highs
time_limit: 60
