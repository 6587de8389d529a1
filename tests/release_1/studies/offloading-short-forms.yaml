# One vessel described in place, and one tanker for a list of one.
kind: offloading
weather: site.nc
confidence: false
production_rate: 875/h
vessel: {rao: {estimate: barge, length: 200, breadth: 40, draught: 12, gm: 6}, amplitude: single, heading: 90}
sea: {direction: 200}
process: {limits: heave <= 0.6}
tankers: {capacity: 300000, round_trip: 3d, limits: hs <= 4}
