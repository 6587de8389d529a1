# A free search, which the floor and the least visits push beyond the cheapest plan.
kind: grouping
horizon: 2y
setup_cost: 400000
downtime_rate: 1000
min_availability: 0.975
min_visits: 2
max_visits: 3
effort: 0.1
components:
  name: Pump
  shape: 2.5
  mean: 300d
  repair: {duration: 10d, fixed_cost: 15000}
  perfect: {duration: 18h, fixed_cost: 35000}
