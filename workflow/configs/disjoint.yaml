# Section 6.2: each customer is next to one medium, so `disjoint-lp` finds the optimum in time
# polynomial in the leader's budget. The graph is generated.
results_dir: results-disjoint
download_from: []
instances: 10
datasets:
  - {name: disjoint, source: synthetic, media: 40, customers: 800, disjoint: true}
leader_budgets: [2, 5, 10, 20]
algorithms: [greedy, approx, prop, disjoint-lp]
