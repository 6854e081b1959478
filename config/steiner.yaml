# Steiner trees, most of them on real streets. Name the folder of the public files with --config data=FOLDER.
name: steiner
networks: {path: steiner, problems: steiner/references.csv}
methods: [mip, hybrid]
solver: highs
time_limit: 20
