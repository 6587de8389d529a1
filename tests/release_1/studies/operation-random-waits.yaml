# The one operation, besides the example, whose figures depend on the draws of a wait.
kind: operation
weather: site.nc
starts: 9h
within: 5d
day_rate: 100000
seed: 2
tasks:
  - {name: Load out, mode: wait, duration: 30h, cov: 0.4}
  - {name: Lift, duration: 12h, limits: hs <= 2}
