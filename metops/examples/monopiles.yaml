# Install 60 monopiles and their cables off New York from 1 April: finish dates, S-curve, cost and the best start.
# The durations, limits and rates are illustrations, not those of real vessels.
kind: parallel
name: Sixty monopiles and their array cables
title_block: {project: Example wind farm, client: Example client, revision: A, author: Planning department}
weather: era5_40.0N_72.5W_1990_2020.nc
starts: 2027-04-01 ± 3d  # in each of the record's 31 years
within: [2027-07-15, 2027-08-01]
ends_with: Cables complete
currency: USD
sites:  # the port takes the field's wind; its tide is from NOAA's main constants for The Battery, above MLLW
  port: {tide: {level: {constants: {M2: [0.671, 18.2], N2: [0.156, 0.5], S2: [0.128, 42.9]}, mean: 0.783}}}
routes: {out: {waypoints: [[40.65, -74.05], [40.45, -73.85], [40.0, -72.5]]}}
sequences:
  - name: Jack-up
    day_rate: 280000
    fixed_cost: 3000000
    breaks: {name: Crew change and bunkers, every: 21d, duration: 12h}
    breakdown: {life: {law: exponential, mean: 600h}, repair: {law: lognormal, mean: 18h, cov: 0.8}}
    tasks:
      - name: Round trips
        repeat: 15
        tasks:
          - {name: Load out four piles, site: port, duration: 20h, mode: interruptible, limits: [wind <= 12 m/s]}
          - linked: [{name: Leave the berth, site: port, duration: 1h, limits: [tide >= 1]},
                     {name: Sail to site, route: out, speed: table(hs 0:8 3:6) kn, limits: [hs <= 3]}]
          - name: Piles
            repeat: 4
            learning: 0.92
            shelter: {limits: [hs <= 4], transit: 10h}
            tasks:
              - {name: Position and jack up, duration: 7h, limits: [hs <= 1.8]}
              - linked:
                  - {name: Upend and stab, duration: 4h, limits: [wind <= 12 m/s], start_limits: [daylight]}
                  - {name: Drive, duration: {law: pert, min: 3h, mode: 5h, max: 12h}, contingency: 50%,
                     limits: [hs <= 2, wind <= 15 m/s]}
              - {name: Fit the transition piece, duration: 8h, contingency: 2h, limits: [wind <= 12 m/s]}
              - {name: Jack down, duration: 3h, limits: [hs <= 1.8]}
          - {name: Sail to port, route: out, reverse: true, speed: 8 kn, limits: [hs <= 3.5]}
      - milestone: Foundations complete
  - name: Cable ship
    after: 20 of Piles  # it is hired from then
    day_rate: 140000
    breakdown: 3%
    tasks:
      - {name: Load cable, mode: wait, duration: {law: triangular, min: 4d, mode: 5d, max: 8d}}
      - milestone: Cable on board
      - name: Cables
        repeat: 60
        learning: [1.6, 1.3, 1.1]
        tasks:
          - {name: Lay and pull in, after: Piles, duration: 20h, mode: interruptible, limits: [hs <= 2],
             stop_delay: 3h, restart_delay: 4h}
      - {name: Survey and test, after: Foundations complete, duration: 2d, mode: interruptible, limits: [hs <= 2.5]}
      - milestone: Cables complete
  - name: Guard vessel
    day_rate: 8000
    tasks: [{name: Guard the site, mode: wait, duration: 2y}]  # released when the project ends
