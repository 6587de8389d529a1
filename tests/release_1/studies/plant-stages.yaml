# The keys of a stage in each place that takes them: stages, stages written in place, and wells.
kind: plant
horizon: 4y
histories: 6
products: {oil: bbl/d}
types:
  pump: {mttf: 80d, repair: 6d, ageing: running}
  part: {mttf: 100d}
units:
  cooler: {mttf: 100d, repair: 3d}
stages:
  plain list: [pump, cooler]
  plain name: pump
  power: {trains: 2, series: pump, utility: true}
  pumping: {trains: 3, needed: 2, standby: true, series: pump, bypass: 0.2, needs: power}
  subsea:
    trains: 3
    series: part
    module:
      repair: 4d
      after_failures: 2
      team: crew
      spare: module
      cost: 90000
      priority: 0
      when: cooler is up
      campaign: round
  nested:
    parallel:
      - [pump, pump]
      - {trains: 3, needed: 2, capacity: 0.4, standby: true, series: pump, bypass: 0.1, needs: power}
      - {parallel: [part, part], module: {repair: 20d, team: crew}}
    capacity: 0.4
wells:
  east: {trains: 3, needed: 2, capacity: 0.5, standby: true, series: pump, bypass: 0.3, needs: power, rates: {oil: 900}}
  west: {parallel: [part, part], module: {repair: 20d, team: crew}, rates: {oil: 600}}
  north: {series: pump, rates: {oil: 500}}
  south: {series: pump, rates: {oil: 400}}
manifolds:
  first: {wells: [east, west], throughput: 1200, choking: {east: 0.7, west: 0.3}}
  second: {wells: [north, south], throughput: 700, choking: last_first}
teams: {crew: {count: 1}}
spares: {module: {stock: 0, lead_time: 10d}}
campaigns: {round: {every: 20d}}
