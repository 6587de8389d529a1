# Blocks of a record, which keep its wind.
kind: operation
weather: {files: site.nc, method: analogue, years: 3, seed: 1, block: 10d}
confidence: false
tasks: {duration: 24h, limits: [hs <= 2, wind <= 9]}
