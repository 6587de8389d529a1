# Every key of a spares study, with the closure taken from the record.
kind: spares
name: Twenty trees
currency: USD
weather: {files: site.nc, max_gap: 6h}
position: [50, -20]
local_timezone: UTC+9
year_start: Jan
limits: [hs <= 3, date outside 1 Dec..10 Jan]
min_window: 5d
trees: 20
failure_rate: 0.2/y
life: 5y
production: 5000/d
price: 80
service_level: 95%
transit: 2d
inspection: 1d
replacement: 2d
refurbishment: 60d
spare_price: 6000000
holding_rate: 0.5%
warehouse_cost: 100000
refurbishment_cost: 500000
technician_day_rate: 10000
trip_cost: 200000
owned: {day_rate: 100000, yearly_cost: 20000000, standby_rate: 50000}
hired: {day_rate: 300000, mobilisation: 30d}
reading: equations
simulate: true
stock_levels: [2, 4]
histories: 6
seed: 8
