problems: [21]
networks:
  - {path: ring, protection: shared, failures: nodes}
methods: [mip, gds]
solver: highs
solver_options: {mip_max_improving_sols: 1}
time_limit: 30
