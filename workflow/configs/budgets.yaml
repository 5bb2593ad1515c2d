# More budgets on both sides, against the strong follower. See figures/follower-budget.png.
results_dir: results-budgets
instances: 10
datasets:
  - {name: movielens, source: ml-100k, media: 20, selection: recent}
recapture:
  - {name: strong, low: 0.1, high: 1.0}
leader_budgets: [1, 2, 3, 4, 6]
follower_budgets: [1, 2, 3, 4]
