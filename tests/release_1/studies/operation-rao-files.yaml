# Each format of RAO file, and each option for reading one.
kind: operation
weather: site.nc
starts: repeat
confidence: false
vessels:
  bare:
    rao:
      {file: raos-bare.csv, format: csv, head_sea: 0, starboard_sea: 270, rotation_unit: rad/m, frequency_unit: rad/s}
    amplitude: single
    heading: 150
  wamit: {rao: {file: raos.4, format: wamit, ulen: 2}, amplitude: double, heading: into wind}
  orcaflex: {rao: {file: raos.txt, format: orcaflex, draught: Transit}, amplitude: single, heading: following}
sea: {gamma: auto, period: tz, duration: 1h}
tasks:
  - {name: Bare, duration: 24h, vessel: bare, limits: [heave <= 0.8, roll <= 1.5]}
  - {name: WAMIT, duration: 24h, vessel: wamit, limits: [pitch_max <= 6, heave_max <= 4]}
  - {name: OrcaFlex, duration: 24h, vessel: orcaflex, limits: pitch <= 3}
