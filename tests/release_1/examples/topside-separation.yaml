# A platform of 75 items that separates oil, gas and water on its topsides.
# Profiles and reliability data from T. Sun, Production Availability Analysis: Implications on Modelling due to
# Subsea Conditions. It gives no equipment list, so the stages are assumed, in part with its answer in view.
# Compare it with subsea-separation, or try --vary "stages.export compression.capacity=0.5,0.75,1".
kind: plant
name: Topside separation
horizon: 20y
first_year: 2016
histories: 2000

stages:
  separator 1: &separator
    - vessel
    - blowdown valve
    - {trains: 4, needed: 2, series: shutdown valve}
    - {trains: 2, series: control valve}
  separator 2: *separator
  oil treatment: [heater, coalescer, plate exchanger]
  oil export: {trains: 2, series: [pump, pump motor]}
  recompression: {trains: 2, capacity: 0.5, series: &train [compressor, compressor motor, scrubber, cooler, control valve]}
  dehydration: [contactor, knock-out drum, reduction valve]
  export compression: {trains: 2, capacity: 0.75, series: *train}
  power: {trains: 2, series: [gas turbine, generator]}
  heating: {trains: 2, series: boiler}
  common: [ESD trip, PSD trip, hydraulic unit]
  water treatment: [hydrocyclone, degasser]
  water injection: {trains: 2, series: [pump, pump motor, speed drive]}

types:
  blowdown valve: {mttf: 29.3y, repair: 14h}
  boiler: {mttf: 1.4y, repair: 26h}
  coalescer: {mttf: 3.3y, repair: 39h}
  compressor: {mttf: 0.8y, repair: 67h}
  compressor motor: {mttf: 1.7y, repair: 30h}
  contactor: {mttf: 1.2y, repair: 24h}
  control valve: {mttf: 16.5y, repair: 14.4h}
  cooler: {mttf: 8.3y, repair: 12.5h}
  degasser: {mttf: 3.2y, repair: 16.1h}
  downhole valve: {mttf: 20.4y, repair: 200h}
  ESD trip: {mttf: 1y, repair: 8h}
  gas turbine: {mttf: 0.3y, repair: 40h}
  generator: {mttf: 2y, repair: 47h}
  heater: {mttf: 6.2y, repair: 27h}
  hydraulic unit: {mttf: 126.8y, repair: 33h}
  hydrocyclone: {mttf: 18.3y, repair: 12.7h}
  knock-out drum: {mttf: 3.2y, repair: 16.1h}
  plate exchanger: {mttf: 4.8y, repair: 15.2h}
  PSD trip: {mttf: 0.5y, repair: 4h}
  pump: {mttf: 1.5y, repair: 36h}
  pump motor: {mttf: 10.8y, repair: 32h}
  reduction valve: {mttf: 27.1y, repair: 14.5h}
  scrubber: {mttf: 4.8y, repair: 16.8h}
  shutdown valve: {mttf: 21.5y, repair: 14.8h}
  speed drive: {mttf: 2y, repair: 43.8h}
  tree valve: {mttf: 57.1y, repair: 14.8h}
  vessel: {mttf: 3.2y, repair: 16.1h}
  well: {mttf: 5.7y, repair: 14h}

products: {oil: t/y, gas: t/y, water: t/y}
wells:
  group 1:
    trains: 2
    series: [well, downhole valve, tree valve]
    total: [4.12e6, 4.74e6, 3.8e6, 3.8e6, 3.8e6, 3.8e6, 3.8e6, 3.86e6, 4.03e6, 4.12e6, 4.03e6, 3.68e6, 3.68e6,
            3.68e6, 3.68e6, 3.68e6, 3.68e6, 3.07e6, 2.98e6, 2.37e6]
    shares:
      oil: [98.84, 90.84, 77.86, 46.9, 24.92, 16.94, 13.94, 11.94, 9.95, 7.96, 8.65, 8.95, 7.95, 7.45, 6.95,
            6.45, 5.96, 6.96, 6.46, 7.95]
      gas: [0.16, 0.16, 0.14, 0.1, 0.08, 0.06, 0.06, 0.06, 0.05, 0.04, 0.05, 0.05, 0.05, 0.05, 0.05, 0.05,
            0.04, 0.04, 0.04, 0.05]
      water: [1, 9, 22, 53, 75, 83, 86, 88, 90, 92, 91.3, 91, 92, 92.5, 93, 93.5, 94, 93, 93.5, 92]
  group 2:
    trains: 2
    series: [well, downhole valve, tree valve]
    total: [0, 0, 1.9e6, 1.9e6, 1.9e6, 1.9e6, 1.9e6, 1.84e6, 1.67e6, 1.58e6, 1.49e6, 1.32e6, 1.32e6, 1.23e6,
            1.23e6, 1.23e6, 1.14e6, 1.14e6, 1.14e6, 0]
    shares:
      oil: [100, 99, 64.78, 69.73, 69.78, 71.68, 61.57, 51.61, 43.66, 37.66, 33.67, 30.66, 26.65, 23.65, 20.64,
            17.64, 15.63, 14.63, 13.63, 11.63]
      gas: [0, 1, 0.22, 0.27, 0.22, 0.32, 0.43, 0.39, 0.34, 0.34, 0.33, 0.34, 0.35, 0.35, 0.36, 0.36, 0.37,
            0.37, 0.37, 0.37]
      water: [0, 0, 35, 30, 30, 28, 38, 48, 56, 62, 66, 69, 73, 76, 79, 82, 84, 85, 86, 88]
