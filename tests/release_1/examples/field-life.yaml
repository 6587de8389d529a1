# A North Sea field over 20 years: failures, an intervention vessel that waits on weather, spares and tankers.
# The field and its figures are an illustration. The weather is generated from the statistics of a North Sea record.
# The report also runs the same histories with fixed repair times, to show how much those overstate availability.
#
#   metops run study.yaml --vary spares.pump.stock=0,1,2
#   metops run study.yaml --vary teams.vessel.mobilisation=3d,10d,30d
#   metops run study.yaml --vary export.storage=350000,600000
#   metops run study.yaml --set weather=site.csv
kind: plant
name: North Sea field
weather: {table: north_sea.csv, method: bricks, inverted: true, levels: [], years: 200, seed: 1}
horizon: 20y
first_year: 2030
histories: 1000

currency: USD
discount_rate: 8%
fixed_cost: 2.5e9
yearly_cost: 90e6

products:
  oil: {unit: bbl/d, price: 70}
wells:
  producers:
    count: 6
    series: [tree, control module]
    rates:
      oil: {peak: 10000, ramp: 1y, plateau: 4y, decline: 0.12}

stages:
  boosting: {series: subsea pump, bypass: 0.6}  # the wells still flow without it
  separation: [separator]
  compression: {trains: 2, capacity: 0.6, series: compressor}
  power: {trains: 3, needed: 2, series: generator}

types:
  separator: {mttf: 2y, repair: 16h, team: crew, cost: 50000}
  compressor: {mttf: 0.8y, repair: {law: lognormal, mean: 67h, cov: 0.5}, team: crew, priority: 2, cost: 200000}
  generator: {mttf: 0.3y, repair: 40h, team: crew, priority: {twin is up: 3, otherwise: 1}, cost: 80000}
  control module:
    mttf: 8y
    team: vessel
    spare: control module
    repair:
      tasks: {name: Swap by ROV, duration: 24h, limits: [hs <= 2.5]}
  tree:
    mttf: 20y
    team: vessel
    cost: 4e6
    repair:
      tasks:
        - {name: Run the well control package, duration: 24h, limits: [hs <= 2]}
        - {name: Work in the well, duration: 5d, mode: interruptible, limits: [hs <= 3], restart_delay: 6h}
        - {name: Recover the package, duration: 18h, limits: [hs <= 2]}
  subsea pump:
    life: {law: weibull, shape: 1.8, mean: 3y}
    team: vessel
    spare: pump
    repair:
      tasks:
        - {name: Disconnect, duration: 24h, mode: interruptible, limits: [hs <= 3]}
        - linked:
            - {name: Lift out, duration: 18h, limits: [hs <= 1.5]}
            - {name: Land the spare, duration: 18h, limits: [hs <= 1.5]}
        - {name: Connect and test, duration: 36h, mode: interruptible, limits: [hs <= 3]}

teams:
  crew: {count: 1}
  vessel: {mobilisation: 10d, voyage: 24h, stays: true, mobilisation_cost: 500000, day_rate: 150000}
spares:
  control module: {stock: 1, refurbishing: 90d, price: 1e6, cost: 200000}
  pump: {stock: 1, lead_time: 270d, price: 8e6, cost: 8e6}
campaigns:
  turnaround: {every: 4y, first: 3y 182d, duration: 14d, stops: plant, cost: 15e6}

export:
  storage: 350000
  transfer_rate: 25000/h
  tankers:
    count: 1
    capacity: 450000
    round_trip: 4d
    mooring_time: 4h
    limits: [hs <= 4.5]
    start_limits: [hs <= 3.5]
    min_stock: 200000
