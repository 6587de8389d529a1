# Each law of delay and each function of an expression. It stops at a precision.
kind: petri
horizon: 30d
precision: 0.5
places: {up: 3}
transitions:
  fixed.fires: {delay: {law: fixed, duration: 50h}}
  rate.fires: {delay: {law: exponential, rate: up / 100}}
  scale.fires: {delay: {law: weibull, shape: 2, scale: 2d}}
  lognormal.fires: {delay: {law: lognormal, mean: 50h, cov: 0.4}}
  gamma_cov.fires: {delay: {law: gamma, mean: 50h, cov: 0.4}}
  gamma_shape.fires: {delay: {law: gamma, mean: 50h, shape: 3}}
  weighted.fires: {delay: {law: empirical, values: [10h, 2d, 9d], weights: [5, 2, 1]}}
  even.fires: {delay: {law: empirical, values: [10h, 2d]}}
  uniform.fires: {delay: {law: uniform, min: 1d, max: 3d}}
templates:
  for_each: [{name: daily}]
  transitions: {$name.fires: {delay: 1d}}
indicators:
  rate: {count: rate.fires}
  fixed: {count: [fixed.fires, daily.fires]}
  scale: {count: scale.fires}
  uniform: {count: uniform.fires}
  lognormal: {count: lognormal.fires}
  gamma: {count: [gamma_cov.fires, gamma_shape.fires]}
  empirical: {count: [weighted.fires, even.fires]}
  functions:
    final: >-
      min(up, inf) + max(up, 2) + sum(up, 1) + abs(-up) + exp(1) + log(up) + sqrt(up) + floor(up / 2) + ceil(up / 2)
      + pick(up - 2, 10, 20) + up ** 2 % 4 + (12h if true and not false or up < 1 else 0)
