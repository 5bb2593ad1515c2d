# The study that made these results. To confirm them, copy this file to a new folder,
# and run there:
#     stackbudget run --configfile config.used.yaml
#     stackbudget compare results PATH/TO/THESE/RESULTS
# These files must go with it, under the same paths:
#   - own.py
# So must any data that your own functions read.
data_dir: data
download_from: []
seed: 0
instances: 3
instances_per_job: null
datasets:
- name: drawn
  source: function
  file: own.py
  options:
    media: 4
  redraw: true
activation:
  low: 0.0
  high: 0.2
  distribution: uniform
recapture:
- low: 0.1
  high: 1.0
  name: strong
leader_budgets:
- 1
follower_budgets:
- 2
tolerance: null
algorithms:
- degree
- maximin
- pure
- mine
baseline: degree
on_failure: blank
plugins:
- name: mine
  title: Mine
  file: own.py
  function: solve
  time_limit: 60.0
  options: {}
  sweep: {}
rivals:
- logit:2
- spiteful
- name: copycat
  file: own.py
  function: reply
  options: {}
approx:
  iterations: 100
  epsilon: 0.5
prop:
  plan_for: null
  rounds: 10
  stop: partial
exact:
  time_limit: 600.0
pure:
  plan_for: logit:2
robust:
  plan_for: null
audit:
  instances: 300
