# Grouped maintenance in weather. Only the plans given are evaluated.
kind: grouping
name: A choke and two pumps
currency: EUR
weather: {files: site.nc, max_gap: 6h}
position: [50, -20]
local_timezone: UTC+3
year_start: Apr
vessel: boat
vessels: {boat: {rao: raos.csv, amplitude: double, heading: beam}}
sea: {gamma: 1, cov: 0.05}
curves: {offset: {factor: 4}}
limits: [roll <= 4, offset <= 9, date outside 1 Dec..10 Dec]
standby_rate: 30000
min_window: 20h
start: 1 Apr
seed: 9
horizon: 3y
setup_cost: 40000
downtime_rate: 25000
age_reduction: 60%
interval_rule: reliability
reliability: 0.8
factors: {failure_rate: 1.2, repair_duration: 0.9, preventive_duration: 1.1}
optimise: false
min_availability: 0.5
components:
  - name: Choke
    shape: 2.2
    scale: 2y
    age_reduction: 0.4
    repair: {duration: 4d, day_rate: 60000}
    partial: {duration: 12h, day_rate: 30000}
    perfect: {duration: 1d, day_rate: 30000, fixed_cost: 20000}
    opportunity: {duration: 8h, day_rate: 30000}
  - &pump
    name: Pump A
    shape: 1.8
    mean: 500d
    repair: {duration: 6d, fixed_cost: 150000}
    partial: {duration: 6h, fixed_cost: 15000}
    perfect: {duration: 18h, fixed_cost: 35000}
  - {<<: *pump, name: Pump B, age: 200d, interval: 300d}
  - {name: Gauge, shape: 1.2, mean: 1y, critical: false, repair: {duration: 1d, fixed_cost: 5000}}
cut_sets: [[Pump A, Pump B]]
dependency: [{factor: 1.5, pairs: [[Pump A, Pump B]]}]
plans:
  - {name: Yearly, times: [1y, 2y], thresholds: {Choke: 0.5}}
  - {name: Early, times: [200d, 400d, 700d], thresholds: 0.6}
  - {name: Stated, times: [300d, 600d], actions: {Choke: "O2", Pump A: "1-"}}
