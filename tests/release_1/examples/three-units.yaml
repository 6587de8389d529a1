# A plant of three units and one repair crew; the exact availability is 0.973211.
# It works when (A or B) and C do. From T. Sun, Production Availability Analysis:
# Implications on Modelling due to Subsea Conditions. Try --vary teams.crew.count=1,2,3.
kind: plant
name: Three units and a crew
horizon: 100y
histories: 5000

teams:
  crew: {count: 1}
units:
  A: {mttf: 1y, repair: 0.1y, team: crew, priority: 2}
  B: {mttf: 1y, repair: 0.1y, team: crew, priority: 3}
  C: {mttf: 1y, repair: 0.01y, team: crew, priority: 1}
stages:
  A or B: {parallel: [A, B]}
