# From a weak follower to a strong one: where does mixing start to pay? See figures/strength.png.
results_dir: results-strength
datasets:
  - {name: movielens, source: ml-100k, media: 20, selection: recent}
recapture:  # each is named for its mean, in per cent
  - {name: p10, low: 0.0, high: 0.2}
  - {name: p15, low: 0.05, high: 0.25}
  - {name: p20, low: 0.1, high: 0.3}
  - {name: p30, low: 0.2, high: 0.4}
  - {name: p40, low: 0.3, high: 0.5}
  - {name: p50, low: 0.4, high: 0.6}
  - {name: p70, low: 0.6, high: 0.8}
  - {name: p90, low: 0.8, high: 1.0}
leader_budgets: [2, 4]
