# Heat networks on real streets. Name the folder of the public files with --config data=FOLDER.
name: streets
networks: {path: streets, problems: streets/references.csv}
methods: [mip, hybrid]
solver: highs
time_limit: 20
