# A random wait among the tasks of a delay.
kind: petri
weather: site.nc
horizon: 1y
histories: 5
transitions:
  done: {delay: {tasks: [{mode: wait, duration: 5d, cov: 0.5}, {duration: 12h, limits: hs <= 2}]}}
indicators: {jobs: {count: done}}
