# The paper's experiment on all 1,682 movies of MovieLens 100K, where it has 20.
# Approx weighs all 1.4 million follower pairs, and takes nearly all of the time.
results_dir: results-all-movies
instances: 5
instances_per_job: 1
datasets:
  - {name: movielens-all, source: ml-100k, media: all}
