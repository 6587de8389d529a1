# Spare subsea trees for a field of 50, and an owned against a hired vessel.
# The field, times and costs are those of Chen, Duan and Zhang, "Decision-making of spare subsea trees with
# multi-restrictive factors in deepwater development". The paper's waves are not to hand, so the simulation uses
# the bundled record off New York, whose closure under the paper's limits is close to the paper's 100 days.
kind: spares
name: Spare subsea trees
currency: USD

trees: 50
failure_rate: 12.81e-6/h
life: 20y
production: 5000/d
price: 80
service_level: 0.97

# Take `closure` out (--set closure=) and the formulas use the record's own.
closure: 100d
weather: era5_40.0N_72.5W_1990_2020.nc
limits: [hs <= 2.6]
min_window: 10d

transit: 2d
inspection: 1d
replacement: 3d
refurbishment: 90d

spare_price: 6000000
holding_rate: 0.005
warehouse_cost: 100000
refurbishment_cost: 500000
technician_day_rate: 10000
trip_cost: 200000
owned: {day_rate: 100000, yearly_cost: 20000000}
hired: {day_rate: 300000, mobilisation: 90d}
