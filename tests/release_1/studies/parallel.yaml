# Every key of parallel sequences, of their tasks and of their ties.
kind: parallel
name: Piles and cables
weather: {files: [site.nc], max_gap: 6h}
starts: 169h
within: [15d, 30d]
percentiles: [75]
currency: GBP
position: [50, -20]
local_timezone: UTC-5
year_start: 1
confidence: true
seed: 4
forecast: {rule: alpha, factor: 0.95, contingency: 1h}
vessel: barge
vessels:
  barge: {rao: raos.csv, amplitude: double, heading: weathervane}
  crane ship: {curves: {roll: {factor: 1.5, unit: deg}}}
sea: {spreading: 4}
curves: {offset: {factor: 4}}
resources:
  berth: 1
  crane: {count: 2, day_rate: 20000, fixed_cost: 50000}
stores:
  deck: {initial: 1, capacity: 3}
  piles set:
sequences:
  - name: Barge
    count: 2
    day_rate: 30000
    standby_rate: 20000
    fixed_cost: 100000
    tasks:
      - name: Trips
        repeat: 2
        tasks:
          - {name: Load out, mode: wait, duration: 20h, needs: berth, day_rate: 10000, standby_rate: 5000}
          - {name: Deliver, duration: 8h, limits: [roll <= 2.5], heading: beam, needs: {crane: 2}, adds: deck}
  - name: Crane
    vessel: crane ship
    forecast: perfect
    day_rate: 250000
    tasks:
      - repeat: 3
        tasks:
          - name: Foundation
            after: Cable.Survey
            needs: [crane]
            takes: {deck: 1}
            adds: {piles set: 1}
            forecast: {rule: alpha, factor: 0.9, contingency: 2h}
            linked:
              - {name: Upend, duration: 4h, limits: [roll <= 4], start_limits: daylight}
              - {name: Drive, duration: 6h, limits: [offset <= 12]}
      - {name: Last pile, duration: 9h, limits: hs <= 2.5, takes: deck, after: [Trips]}
  - name: Cable
    priority: 1
    day_rate: 120000
    tasks:
      - name: Mobilise
        needs: berth
        tasks: [{name: Load cable, duration: 10h}, {name: Test, duration: 4h}]
      - {name: Survey, duration: 50h, mode: interruptible, limits: pitch <= 3, forecast: trend}
      - repeat: 3
        takes: piles set
        adds: {deck: 0.25}
        tasks:
          name: Lay
          duration: 20h
          mode: interruptible
          vessel: crane ship
          limits: [roll <= 4, wind <= 11]
          start_limits: time in 06:00..18:00
          restart_delay: 3h
          min_window: 8h
          reduced_rate: {when: hs > 1.75, rate: 0.7}
      - {after: Crane, tasks: {name: Bury, duration: 5h}}
