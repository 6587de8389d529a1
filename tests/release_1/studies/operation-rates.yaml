# The rates of the study itself, a limit in another unit than its curve, and one entry for a list of one.
kind: operation
weather: {weibull: [0.4, 2, 1.5], years: 2, levels: [], filling: walk}
starts: 25h
day_rate: 150000
standby_rate: 100000
curves: {offset: {factor: 4, unit: m}}
tasks:
  name: Piles
  repeat: 2
  tasks: {name: Pile, linked: [{duration: 6h, limits: offset <= 24.3 ft}, {duration: 3h, limits: hs <= 2.37}]}
