# The one parallel study, besides the example, whose figures depend on the draws of a wait.
kind: parallel
weather: site.nc
starts: 15h
within: 6d
seed: 2
resources: berth
sequences:
  - name: Barge
    count: 2
    day_rate: 30000
    tasks:
      - {name: Load out, mode: wait, duration: 20h, cov: 0.4, needs: berth}
      - {name: Deliver, duration: 12h, limits: hs <= 2}
