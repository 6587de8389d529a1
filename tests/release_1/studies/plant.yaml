# Every key at the top of a plant, with its wells, process, export and money.
kind: plant
name: A small field
weather: {files: site.nc, max_gap: 6h}
position: [50, -20]
local_timezone: UTC+3
year_start: Apr
horizon: 3y
start: 1 Mar
first_year: 2030
histories: 6
precision: 1.0e-6
seed: 7
periods: {peak: [200d, 2y]}
currency: NOK
discount_rate: 8%
fixed_cost: 2.5e8
yearly_cost: 9e6
vessel: unit
vessels:
  unit: {rao: raos.csv, amplitude: double, heading: weathervane}
  boat: {curves: {roll: {factor: 2, unit: deg}}}
sea: {spreading: 2}
curves: {offset: {factor: 4}}
products:
  oil: {unit: m3/d, price: 450}
  water: m3/d
  gas: {unit: Sm3/d, price: 0.2}
wells:
  north:
    count: 2
    series: tree
    gas_lift: {needs: lift, without: 0.8, rate: 10000}
    rates:
      oil: {peak: 1500, start: 20d, ramp: 100d, plateau: 1y, decline: 30%, towards: 200}
      water: [100, 300, 600]
      gas: 150000
  south:
    series: [tree]
    total: [2000, 1800, 1500]
    shares: {oil: [80, 70, 50], water: [20, 30, 50]}
manifolds:
  template: {wells: [north, south], throughput: 4300, stream: [oil, water], choking: leanest_first}
separators:
  first: {feed: [oil, water], into: {wet oil: {oil: 1, water: 0.3}, brine: {water: 70%}}}
tanks:
  buffer: {volume: 600, outlet: pump, throughput: 2000, product: water}
stages:
  treatment: {trains: 2, capacity: 0.5, series: pump, stream: brine, throughput: 1400}
  gas handling: {trains: 2, capacity: 1/2, series: compressor, stream: gas, excess: lost}
defaults: {team: crew, cost: 10000}
types:
  pump: {mttf: 100d, repair: 2d}
  compressor: {mttf: 80d, repair: 3d, fuel: 5000}
  tree:
    mttf: 1y
    team: vessel
    spare: tree
    repair: {tasks: [{name: Swap, duration: 10h, limits: [roll <= 4], start_limits: [daylight, time in 06:00..12:00]}]}
units:
  lift: {type: compressor, utility: true, fuel: 8000}
teams:
  crew: {count: 2, yearly_cost: 500000}
  vessel:
    mobilisation: {law: gamma, mean: 10d, cov: 0.3}
    voyage: {tasks: {duration: 1d, limits: offset <= 14}}
    stays: true
    vessel: boat
    mobilisation_cost: 500000
    day_rate: 150000
spares:
  tree: {stock: 2, refurbishing: 90d, price: 1e6, yearly_cost: 20000, cost: 200000}
campaigns:
  turnaround: {every: 1y, first: 1 Jun, duration: 5d, stops: plant}
export:
  riser: {limits: hs <= 6, start_limits: hs <= 3, restart_delay: 12h}
  process: {limits: pitch <= 7}
  storage: 15000
  transfer_rate: 1000/h
  buoys: 2
  tankers: {count: 2, capacity: 20000, round_trip: 6d, mooring_time: 6h, limits: hs <= 3}
