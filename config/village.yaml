# Heat for a made-up village: what does each of five budgets buy? docs/what-if.md explains it.
name: village
networks:
  - path: instances/examples/village
    topology: radial
    column: {buildings.revenue: sales}
    budget: [1000000, 1500000, 2000000, 2500000, 3000000]
time_limit: 15
