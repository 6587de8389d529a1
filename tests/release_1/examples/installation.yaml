# Install a substation jacket off New York, on 31 years of ERA5.
# The limits and rates are illustrations, not those of a real vessel.
kind: operation
name: Jacket installation, New York Bight
weather: era5_40.0N_72.5W_1990_2020.nc
starts: every
within: [10d, 14d, 21d]
day_rate: 250000
standby_rate: 200000
fixed_cost: 1500000
currency: USD

tasks:
  - {name: Load out, mode: wait, duration: 18h, cov: 0.3}
  - {name: Tow to site, duration: 20h, limits: [hs <= 3, wind <= 35 kn]}
  - linked:
      - {name: Cut sea fastenings, duration: 4h, limits: [hs <= 2]}
      - name: Lift jacket
        duration: 6h
        limits: [hs <= 1.5, wind <= 20 kn]
        start_limits: [daylight]
      - {name: Land and level, duration: 6h, limits: [hs <= 2, wind <= 25 kn]}
  - repeat: 4
    tasks:
      - {name: Stab pile, duration: 4h, limits: [hs <= 1.75, wind <= 25 kn]}
      - {name: Drive pile, duration: 6h, limits: [hs <= 2.5]}
  - name: Grout and survey
    duration: 30h
    mode: interruptible
    limits: [hs <= 2.5]
    start_limits: [hs <= 2]
    restart_delay: 2h
    min_window: 6h
    reduced_rate: {when: hs > 1.75, rate: 0.7}
  - {name: Return to port, duration: 14h, limits: [hs <= 4]}
