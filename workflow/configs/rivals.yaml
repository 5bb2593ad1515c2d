# Beyond the paper: how does each plan fare against rivals that it was not made for? This is its
# MovieLens experiment against the strong follower. See figures/rivals.png.
results_dir: results-rivals
datasets:
  - {name: movielens, source: ml-100k, media: 20, selection: recent}
recapture:
  - {name: strong, low: 0.1, high: 1.0}
tolerance: 1%  # what `robust` plans for
algorithms: [greedy, approx, prop, exact, robust, maximin]
rivals: ["errs:1%", "errs:2%", "errs:5%", "logit:3", "logit:1", "logit:0.3", greedy, blind, spiteful]
