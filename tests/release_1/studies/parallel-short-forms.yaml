# One sequence for a list of one, and names for resources.
kind: parallel
weather: site.nc
starts: repeat
confidence: false
resources: [berth, crane]
sequences:
  name: Barge
  count: 3
  tasks: {name: Lift, duration: 30h, limits: hs <= 2, needs: [berth, crane]}
