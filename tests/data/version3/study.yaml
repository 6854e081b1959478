problems: []
networks:
  - {path: depots, budget: 150}
  - {path: hamlet, topology: radial}
methods: [mip, gds]
solver: highs
time_limit: 30
