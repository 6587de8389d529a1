# It stops at a precision, and the analytic route applies.
kind: plant
horizon: 2y
precision: 0.01
units: {pump: {mttf: 100d, repair: 5d}}
