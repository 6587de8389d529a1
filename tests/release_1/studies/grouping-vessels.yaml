# `vessel` chooses one of two.
kind: grouping
weather: site.nc
vessel: small
vessels: {large: {curves: {roll: {factor: 1}}}, small: {curves: {roll: {factor: 2}}}}
limits: roll <= 3
standby_rate: 30000
horizon: 2y
setup_cost: 4000
downtime_rate: 1000
optimise: false
components:
  name: Pump
  shape: 2.5
  mean: 300d
  repair: {duration: 10d, fixed_cost: 150000}
  perfect: {duration: 18h, fixed_cost: 35000}
plans: {name: Once, times: 300d}
