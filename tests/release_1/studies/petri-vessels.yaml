# `vessel` chooses one of two.
kind: petri
weather: site.nc
horizon: 1y
histories: 3
vessel: small
vessels: {large: {curves: {roll: {factor: 1}}}, small: {curves: {roll: {factor: 2}}}}
signals: {calm: roll <= 3}
transitions: {daily: {guard: calm, delay: 1d}}
indicators: {calm: {average: calm}}
