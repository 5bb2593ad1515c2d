# Every key that version 0.2 added. Users have stored such files: add a sample, never edit this one.
datasets:
  - name: campaigns
    source: edges
    path: campaigns.txt
    columns: {medium: "2", customer: "1"}
    header: false
    encoding: cp1251
    costs: costs.csv
    values: values.csv
    require: ["007"]
    exclude: ["8", "13"]
leader_budgets: [1200.5, 5000000]
follower_budgets: [0.3]
tolerance: 0.025
algorithms: [robust, pure]
