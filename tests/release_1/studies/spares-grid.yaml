# The closure as a mean over a grid.
kind: spares
weather: grid.nc
limits: hs <= 2.5
trees: 10
failure_rate: 0.2/y
life: 5y
production: 5000/d
price: 80
service_level: 0.9
transit: 1d
replacement: 3d
spare_price: 6000000
owned: {day_rate: 100000}
stock_levels: 2
histories: 4
