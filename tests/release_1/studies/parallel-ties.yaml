# A store, a named group and a sequence's own forecast, each of which holds the work up.
kind: parallel
weather: site.nc
starts: 10d
confidence: false
stores: {deck: {}}
sequences:
  - name: Barge
    forecast: alpha
    tasks:
      - {name: Delivery, adds: deck, linked: [{name: Lift, duration: 10h, limits: hs <= 3}]}
      - {name: Survey, duration: 40h, mode: interruptible, limits: hs <= 1.5, min_window: 20h, forecast: perfect}
  - {name: Crane, tasks: {name: Pile, duration: 8h, takes: deck}}
  - {name: Cable, tasks: {name: Lay, duration: 8h, after: Delivery}}
