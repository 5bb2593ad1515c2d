# A tiny run on a generated graph, with no network: does the installation work?
results_dir: results-smoke
download_from: []
instances: 3
datasets:
  - {name: tiny, source: synthetic, media: 6, customers: 30, edges: 70}
leader_budgets: [1, 2]
approx: {iterations: 20}
