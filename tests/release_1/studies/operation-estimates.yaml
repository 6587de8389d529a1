# Motions from main dimensions, and station keeping.
kind: operation
weather: site.nc
starts: 49h
confidence: false
vessels:
  ship:
    amplitude: double
    heading: beam
    rao:
      estimate: ship
      length: 100
      breadth: 22
      draught: 6
      gm: 2
      block_coefficient: 0.8
      roll_period: 10
      roll_damping: 0.1
  semi:
    amplitude: single
    heading: head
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
      damping: 0.3
  rig:
    heading: 200
    station_keeping:
      capacity: {front: 900, side: 700}
      wind_area: {front: 1500, side: 1700}
      current_area: 600
      wave_drift: {front: 40, side: {5: 160, 12: 20}}
      wind_drag: 1.2
      current_drag: 0.8
  tender:
    heading: weathervane
    station_keeping: {capacity: 300, wind_area: 900, current_area: {front: 100, side: 400}, wave_drift: 30}
sea:
  gamma: 2
  direction: wind
  tide: {speed: 1.2 kn, period: 12h, direction: 40}
  wind_driven_current: 0.03
tasks:
  - {name: Ship, duration: 12h, vessel: ship, limits: [roll_max <= 12, heave <= 2]}
  - {name: Semi, duration: 12h, vessel: semi, limits: heave <= 0.15}
  - {name: Rig, duration: 12h, vessel: rig, limits: [station_keeping <= 50, current <= 0.9]}
  - {name: Tender, duration: 12h, vessel: tender, limits: station_keeping <= 50}
