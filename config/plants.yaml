# Plant location of OR-Library. Name the folder of the public files with --config data=FOLDER.
name: plants
networks: {path: plants, problems: plants/references.csv, directed: true}
methods: [mip, hybrid]
solver: highs
time_limit: 60
