# Every key that version 0.1 offered. Users have stored such files: add a sample, never edit this one.
results_dir: out
data_dir: downloads
download_from: [pypi, grouplens]
seed: 7
instances: 12
instances_per_job: 4
datasets:
  - {name: movies, source: ml-100k, title: Movies, media: 20, selection: recent}
  - name: bids
    source: yahoo-a1
    url: https://example.org/bids.gz
    sha256: 2c26b46b68ffc68ff99b453c1d30413413422d706483bfa0f98a5e886266e7ae
    media: 50
    selection: degree
    if_missing: stand-in
    groups: groups.csv
  - name: campaigns
    source: edges
    path: campaigns.csv
    columns: {medium: campaign, customer: household}
    groups:
      - {name: tv, media: ["007", "8"], limit: 1}
  - {name: drawn, source: synthetic, media: 6, customers: 30, edges: 70}
  - {name: apart, source: synthetic, media: 6, customers: 30, disjoint: true}
activation: {low: 0.05, high: 0.3}
recapture:
  - {name: strong, low: 0.1, high: 0.9}
leader_budgets: [0, 3]
follower_budgets: [1, 2]
algorithms: [greedy, approx, prop, exact, multiple-lp, disjoint-lp, mine]
plugins:
  - {name: mine, file: mine.py, function: search, options: {depth: 2}}
approx: {iterations: 50, epsilon: 0.25}
prop: {rounds: 5, stop: printed}
exact: {time_limit: 1.5}
audit: {instances: 40}
