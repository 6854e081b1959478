# Fixed-charge flows of FCNetLib. Name the folder of the public files with --config data=FOLDER.
name: flows
networks: {path: flows, problems: flows/references.csv, directed: true}
methods: [mip, hybrid]
solver: highs
time_limit: 30
