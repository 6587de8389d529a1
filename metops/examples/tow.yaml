# Tow a barge from the Chesapeake to a field off Long Island through gridded weather, with two havens on the way.
# The grid is an illustration and no hindcast: it is derived from ERA5 (Copernicus Climate Change Service) at the one
# point 40N 72.5W, and its wave directions are made up. The speeds, limits and rates are illustrations too.
kind: operation
name: Tow from the Chesapeake
day_rate: 45000
currency: USD
within: [5d, 10d]

routes:
  coast:
    weather: tow_grid.nc  # each point has the weather of the nearest sea cell
    waypoints:
      - {position: [36.9, -75.4], name: Off Cape Henry}
      - [38.0, -74.4]
      - {position: [38.8, -74.4], name: Off Delaware Bay, haven: true}
      - [39.6, -73.7]
      - {position: [40.3, -73.7], name: Off New York, haven: true}
      - {position: [40.4, -71.2], name: Field}

tasks:
  - name: Tow
    route: coast
    speed:  # by Hs, and by the angle between the course and the waves
      head: table(hs 0:6 1.5:5 3:3) kn
      beam: table(hs 0:6 1.5:5.5 3:4.5) kn
      following: table(hs 0:6 3:5.5) kn
    limits: [hs <= 2.5, wind <= 30 kn]
    contingency: 6h
