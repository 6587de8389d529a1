# An autoregression for each season.
kind: operation
weather: {files: site.nc, method: autoregressive, years: 3, by: season, memory: 2d}
confidence: false
tasks: {duration: 24h, limits: hs <= 2}
