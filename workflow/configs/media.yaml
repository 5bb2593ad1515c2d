# More media: from the 10 most rated movies to the 400 most rated. See figures/media.png.
results_dir: results-media
instances: 10
datasets:
  - {name: top10, source: ml-100k, media: 10}
  - {name: top25, source: ml-100k, media: 25}
  - {name: top50, source: ml-100k, media: 50}
  - {name: top100, source: ml-100k, media: 100}
  - {name: top200, source: ml-100k, media: 200}
  - {name: top400, source: ml-100k, media: 400}
recapture:
  - {name: strong, low: 0.1, high: 1.0}
leader_budgets: [2, 4]
