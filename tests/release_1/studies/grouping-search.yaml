# A search under the availability rule, held back by the most visits.
kind: grouping
horizon: 3y
setup_cost: 4000
downtime_rate: 25000
interval_rule: availability
max_visits: 2
effort: 0.1
seed: 1
components:
  - &pump
    name: Pump A
    shape: 2.5
    mean: 400d
    repair: {duration: 6d, fixed_cost: 150000}
    perfect: {duration: 18h, fixed_cost: 35000}
  - {<<: *pump, name: Pump B, mean: 700d}
cut_sets: [[Pump A, Pump B]]
dependency: {factor: 2, pairs: [[Pump A, Pump B]]}
plans: {name: Once, times: 500d}
