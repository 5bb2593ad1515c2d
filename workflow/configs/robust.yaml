# Beyond the paper: its MovieLens experiment, with the best plan against a follower who may miss his
# best by 1% (robust), and the best single set (pure).
results_dir: results-robust
datasets:
  - {name: movielens, source: ml-100k, media: 20, selection: recent}
tolerance: 1%
algorithms: [greedy, approx, prop, exact, robust, pure]
