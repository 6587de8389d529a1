# One point of a grid.
kind: operation
weather: {files: grid.nc, at: [57.4, 1.1]}
confidence: false
tasks: {duration: 24h, limits: hs <= 2}
