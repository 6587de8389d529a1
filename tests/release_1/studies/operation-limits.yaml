# Each way of writing a limit, from one start a year.
kind: operation
weather: [site.nc]
starts: 1 May 06:00
local_timezone: UTC+1
confidence: false
within: 20d
percentiles: 80
tasks:
  - duration: 20h
    limits: [hs=2.5, hs < 8 ft, wind >= 2, tp in 6..12, 5 <= tp < 11, tz outside 7..8, wave_dir in 200..30]
  - duration: 40h
    mode: interruptible
    reduced_rate: {when: wind > 25 km/h, rate: 2/3}
    limits:
      - hs <= table(tp 4:1.5 8:2.5 20:2)
      - daylight with twilight
      - weekday in Mon..Fri
      - time outside 22:00..06:00
      - date outside 4 May..8 May
      - hs_in_12h <= 2.5
      - wind_in_6h_from_3h <= 10
