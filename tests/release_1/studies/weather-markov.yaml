# A chain from one Weibull law.
kind: operation
weather:
  weibull: {minimum: 0.4, mean: 2, shape: 1.5}
  method: markov
  years: 3
  step: 6h
  levels: [1.7, 2.2]
  filling: walk
  momentum: 0.3
confidence: false
tasks: {duration: 24h, limits: hs <= 2}
