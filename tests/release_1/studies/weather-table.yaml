# A table with counts of storms, and the generator that it gets by default.
kind: operation
weather: {table: storms.csv, years: 3, levels: 2.5}
confidence: false
tasks: {duration: 24h, limits: hs <= 2.5}
