# A floating production system with repair teams from shore and preventive work on board.
# Inputs from E. Lotovskyi, Availability analysis of an offshore oil and gas production system by Petri Nets.
# fps-net is the same plant as a net. Try --vary teams.shore.count=1,2,3.
kind: plant
name: Floating production system
horizon: 194400h
histories: 1000
periods: {peak: [14400h, 36000h]}

teams:
  shore: {count: 1, voyage: {law: lognormal, mean: 50h, cov: 0.2}}
  on board: {count: 1}

defaults: {team: shore, ageing: running, renews: unit}
units:
  compressor:
    count: 2
    fuel: 4200
    priority: {twin is down: 1, otherwise: 2}
    failures:
      degraded:
        life: {law: weibull, shape: 2.5, mean: 1493h}
        capacity: 1
        call_if: twin is good
        priority: 4
        repair: {law: lognormal, mean: 30h, cov: 0.2}
      failed:
        from_state: good
        life: {law: weibull, shape: 2.5, mean: 1351h}
      worn out: {from_state: degraded, life: {law: exponential, rate: 2.12e-3/h}}
    repair: {law: lognormal, mean: 21h, cov: 0.2}
    preventive: &service
      every: 2160h
      duration: 80h
      age_removed: 0.2
      team: on board
      when: plant is good or unit is stopped
  generator:
    count: 2
    fuel: 4200
    priority: {twin is down: 1, otherwise: 3}
    failures:
      degraded:
        life: {law: weibull, shape: 2.5, mean: 1266h}
        capacity: 1
        call_if: twin is good
        priority: 4
        repair: {law: lognormal, mean: 31h, cov: 0.2}
      failed:
        from_state: good
        life: {law: weibull, shape: 2.5, mean: 1299h}
      worn out: {from_state: degraded, life: {law: exponential, rate: 1.86e-3/h}}
    repair: {law: lognormal, mean: 26h, cov: 0.2}
    preventive: *service
  lift compressor:
    utility: true
    needs: generator  # both of them
    priority: 2
    life: {law: weibull, shape: 2.5, mean: 5882h}
    repair: {law: lognormal, mean: 31h, cov: 0.2}
    preventive: {<<: *service, every: 2666h, duration: 113h, age_removed: 0.5}
  wells:
    life: {law: weibull, shape: 1.5, mean: 87719h}
    repair: {law: lognormal, mean: 168h, cov: 0.2}
    preventive: {<<: *service, every: 17520h, duration: 120h, age_removed: 0.5}
  dehydration: {life: {law: weibull, shape: 1.5, mean: 17544h}, repair: {law: lognormal, mean: 33h, cov: 0.2}}
  oil pumping: {life: {law: weibull, shape: 1.5, mean: 43668h}, repair: {law: lognormal, mean: 3h, cov: 0.2}}
  water treatment: {life: {law: weibull, shape: 1.5, mean: 2924h}, repair: {law: lognormal, mean: 4h, cov: 0.2}}

stages:
  power: {parallel: generator}
  compression: {parallel: compressor}
  # One compressor keeps the plant up, but half of the gas is then flared.
  gas handling: {parallel: compressor, capacity: 0.5, stream: gas, excess: lost}

products: {oil: m3/h, gas: Sm3/h, water: m3/h}
wells:
  field:
    series: wells
    gas_lift: {needs: lift compressor, without: 0.8, rate: 42000}
    rates:
      oil: {peak: 864, ramp: 14400h, plateau: 21600h, decline: 0.15768}
      gas: {peak: 150000, ramp: 14400h, plateau: 21600h, decline: 0.0876}
      water: {peak: 96, ramp: 14400h, plateau: 21600h, decline: 0.15768, towards: 960}
