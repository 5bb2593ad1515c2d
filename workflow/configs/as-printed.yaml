# The paper's experiment as its text describes it, without the three readings of config.yaml.
results_dir: results-as-printed
datasets:
  - {name: movielens, source: ml-100k, media: 20, selection: frequent}
  - {name: yahoo, source: yahoo-a1, media: 50, selection: frequent, if_missing: stand-in}
recapture:
  - {name: weak, low: 0.0, high: 0.2}
  - {name: strong, low: 0.1, high: 0.9}
prop: {rounds: 10, stop: printed}
