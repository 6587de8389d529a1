# A stated closure and no weather, by the formulas alone.
kind: spares
trees: 50
failure_rate: 12.81e-6/h
life: 20y
production: 5000/d
price: 80
service_level: 0.97
closure: 100d
transit: 2d
replacement: 3d
spare_price: 6000000
owned: {day_rate: 100000}
hired: {day_rate: 300000}
reading: tables
simulate: false
