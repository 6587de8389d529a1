# Every key at the top of an operation, and each way of putting tasks together.
kind: operation
format_version: 1
name: Cable and piles
weather: {files: site.nc, max_gap: 6h, scale: {hs: 1.05}}
starts: 49h
within: [10d, 2w]
percentiles: [75, 95]
day_rate: 150000
standby_rate: 100000
fixed_cost: 1.5e6
currency: EUR
position: [50, -20]
local_timezone: Europe/Oslo
year_start: Oct
confidence: true
seed: 3
forecast: {rule: alpha, factor: 0.95, contingency: 1h}
vessel: barge
vessels:
  barge: {rao: raos.csv, amplitude: double, heading: 30 off bow, day_rate: 90000, standby_rate: 40000}
  tug: {curves: {roll: {factor: 2.5, unit: deg}}}
sea: {spreading: 2}
curves:
  offset: {factor: 5.6, exponent: 0.62, unit: m}
tasks:
  - {name: Load out, mode: wait, duration: 1d 6h, day_rate: 20000}
  - name: Lay cable
    duration: 45h
    mode: interruptible
    limits: [hs <= 2.5, wind <= 22 kn]
    start_limits: [hs <= 2, time in 07:00..19:00]
    restart_delay: 3h
    min_window: 6h
    reduced_rate: [{when: hs > 1.75, rate: 0.7}, {when: [hs > 2, wind > 9], rate: 50%}]
    standby_rate: 60000
    forecast: {rule: perfect}
  - name: Piles
    repeat: 3
    tasks:
      - name: Pile
        forecast: perfect
        linked:
          - {name: Lift, duration: 150min, limits: roll <= 3, start_limits: daylight, vessel: barge, heading: beam}
          - {name: Drive, duration: 5h, limits: [offset <= 9, tug_roll <= 6 deg]}
  - {name: Return, duration: 12h, limits: [hs <= 3, pitch <= 4]}
