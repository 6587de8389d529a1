# Parallel sequences: barges feed a crane vessel with piles, and a cable ship follows it. The figures are illustrations.
#
#   metops run study.yaml --vary stores.deck.capacity=2,4
#   metops run study.yaml --vary resources.berth=1,2
#   metops run study.yaml --vary sequences.Barge.priority=0,1
kind: parallel
name: Twelve foundations and their cables
weather: era5_40.0N_72.5W_1990_2020.nc
starts: 24h
within: [30d, 45d]
currency: USD

resources: {berth: 1, crane: 1}
stores:
  deck: {capacity: 4}  # piles on the crane vessel

sequences:
  - name: Barge
    count: 2
    day_rate: 30000
    tasks:
      - repeat: 3
        tasks:
          - {name: Load out, mode: wait, duration: 20h, cov: 0.25, needs: berth}
          - {name: Tow out, duration: 16h, limits: [hs <= 2.5]}
          - {name: Lift piles aboard, duration: 5h, limits: [hs <= 1.25], needs: crane, adds: {deck: 2}}
          - {name: Tow back, duration: 12h, limits: [hs <= 3]}

  - name: Crane vessel
    day_rate: 250000
    tasks:
      - repeat: 12
        tasks:
          - {name: Move and set up, duration: 8h, limits: [hs <= 2.5]}
          - name: Foundation
            needs: crane
            takes: deck
            linked:
              - {name: Upend pile, duration: 4h, limits: [hs <= 1.5, wind <= 24 kn]}
              - {name: Drive pile, duration: 10h, limits: [hs <= 2]}

  - name: Cable ship
    day_rate: 120000
    tasks:
      - {name: Load cable, mode: wait, duration: 2d, needs: berth}
      - repeat: 12
        tasks:
          - name: Lay cable
            after: Foundation  # each cable waits for its own
            duration: 20h
            mode: interruptible
            limits: [hs <= 2.5]
            start_limits: [hs <= 2]
            restart_delay: 3h
