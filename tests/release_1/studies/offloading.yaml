# Every key of an offloading study, with scatter on the motions and on a curve.
kind: offloading
name: Two kinds of tanker
weather: {files: site.nc, max_gap: 6h}
position: [50, -20]
local_timezone: UTC+3
year_start: Apr
confidence: true
seed: 5
unit: m3
production_rate: 9000 m3/d
vessel: unit
vessels:
  unit: {rao: raos.csv, amplitude: double, heading: 30 off bow}
  shuttle: {curves: {roll: {points: {0: 0, 2: 3, 3: 3.5, 6: 9}, cov: 0.05, unit: deg}}}
sea: {period: hs, tz_factor: 3.6, cov: 0.1}
curves: {offset: {points: [[0, 0], [8, 24]]}}
riser: {limits: [offset <= 16], start_limits: [hs <= 2.5, heave <= 2], restart_delay: 24h}
process: {limits: roll <= 6, vessel: shuttle, restart_delay: 6h}
storage: 50000 m3
transfer_rate: 3000/h
buoys: 2
tankers:
  - name: Large
    count: 2
    capacity: 60000 m3
    round_trip: 16d
    mooring_time: 4h
    vessel: shuttle
    limits: [roll <= 5]
    start_limits: [hs <= 2.5, daylight]
    early_departure: 60%
    min_stock: 30000
  - {name: Small, capacity: 20000, round_trip: 9d, limits: hs <= 3, start_limits: time in 06:00..18:00}
