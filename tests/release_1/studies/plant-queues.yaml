# One overworked crew, so that each priority and condition changes who is served.
kind: plant
horizon: 3y
histories: 4
defaults: {team: crew}
types:
  urgent: {mttf: 40d, repair: 4d, priority: 0}
  part: {mttf: 60d}
  pump: {mttf: 30d, repair: 3d, ageing: running, team: null}
units:
  A: {type: urgent}
  B: {count: 3, mttf: 30d, repair: 5d}
  C:
    repair: 3d
    failures:
      worn: {mttf: 30d, capacity: 0.5, call_if: A is down}
      broken: {mttf: 50d, priority: 7}
    preventive: {every: 20d, duration: 2d, priority: -1, when: A is down}
stages:
  subsea: {series: part, module: {repair: 4d, team: crew, priority: 5}}
  pumping: {parallel: [{trains: 2, standby: true, series: pump}]}
teams: {crew: {count: 1}}
