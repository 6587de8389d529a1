# The same well workover from a barge, which heaves and rolls more.
# The tasks are those of R. G. Standing, "The analysis of vessel operability and downtime". Its vessels and its
# Forties weather are not available: the hulls below are illustrations, and the weather is generated from the
# statistics of a North Sea record whose Hs was multiplied by 1.12. That factor is a fit, to the Buchan field.
#
#   metops run study.yaml --vary vessel=semi,barge
#   metops run study.yaml --set weather=site.csv --set vessels.barge.rao=raos.4
kind: operation
name: Well workover, North Sea
weather: {table: north_sea.csv, method: bricks, inverted: true, levels: [], years: 200, seed: 1}
starts: repeat

vessel: barge
vessels:
  semi:
    heading: beam
    amplitude: double
    rao:
      estimate: semi
      pontoon_length: 108
      pontoon_breadth: 11
      pontoon_height: 6.7
      pontoon_spacing: 56
      draught: 21
      columns: 8
      column_diameter: 7.5
      gm: 2.5
  barge:
    heading: beam
    amplitude: double
    rao: {estimate: barge, length: 100, breadth: 30, draught: 6, gm: 10}

# Where the record has no period, Tz is 3.4 √Hs. A cov of 0.05 would add the scatter that real periods give.
sea: {cov: 0}
# Used only where the record has no wind. It follows the mean wind of the same North Sea record.
curves:
  wind: {factor: 5.6, exponent: 0.62, unit: m/s}

# Motions are significant double amplitudes.
tasks:
  - {name: Wireline, duration: 24h, limits: [heave <= 1.7, roll <= 6 deg, wind <= 50 kn]}
  - {name: Logging, duration: 24h, limits: [heave <= 2, roll <= 7 deg, wind <= 50 kn]}
  - {name: Cementing, duration: 24h, limits: [heave <= 2, roll <= 7 deg]}
  - {name: Run and land wireline BOP, duration: 24h, limits: [heave <= 1, roll <= 3 deg, hs <= 2, wind <= 35 kn]}
  - {name: Pull wireline BOP, duration: 24h, limits: [heave <= 2, roll <= 5 deg, hs <= 3, wind <= 40 kn]}
  - {name: Disconnect lower riser, duration: 24h, limits: [heave <= 4.5, roll <= 8 deg, hs <= 5, wind <= 60 kn]}
  - {name: Diving, duration: 24h, limits: [heave <= 3]}
