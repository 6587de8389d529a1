# The Buchan field with stricter tanker limits: they leave the buoy above Hs 3.22 m.
# The field is case B of R. G. Standing, "The analysis of vessel operability and downtime". Its Forties weather is
# not available: this is generated from the statistics of a North Sea record whose Hs was multiplied by 1.12.
# That factor is a fit, to the published 4.9 % of riser downtime; nothing else is tuned.
#
#   metops run study.yaml --vary tankers.round_trip=72h,48h
#   metops run study.yaml --vary tankers.mooring_time=6h,12h
#   metops run study.yaml --vary buoys=1,2
#   metops run study.yaml --vary storage=0,50000,150000
#   metops run study.yaml --set weather=site.csv
kind: offloading
name: Buchan, case B
weather: {table: north_sea.csv, method: bricks, inverted: true, levels: [], years: 200, seed: 1}

unit: bbl
production_rate: 21000/d
riser:
  limits: [hs <= 6.5]
  start_limits: [hs <= 1.5]
  restart_delay: 24h

storage: 0
transfer_rate: 10000/h  # not from the source; without storage it has no effect
buoys: 1
tankers:
  count: 2
  capacity: 450000
  round_trip: 72h
  mooring_time: 6h
  limits: [hs <= 3.22]
  start_limits: [hs <= 2.15]
  early_departure: 0.75
