# The keys of a job in each place that takes them: types, units, modes, preventive work and campaigns.
kind: plant
horizon: 4y
histories: 6
types:
  machine:
    life: {law: weibull, shape: 2, scale: 90d}
    repair: {law: uniform, min: 2d, max: 6d}
    renews: nothing
    team: crew
    spare: kit
    cost: 1000
    priority: 3
    when: B is up
    ageing: running
    age: 30d
    needs: power
    preventive: {every: 60d, duration: 1d, team: null}
  slow machine: {type: machine, campaign: round}
  valve:
    repair: {law: empirical, values: [1d, 3d, 8d], weights: [4, 2, 1]}
    failures: {stuck: {mttf: 200d}, leak: {mttf: 300d}}
units:
  power: {count: 2, utility: true, life: {law: exponential, rate: 3/y}, repair: {law: fixed, duration: 2d}}
  A: {type: machine}
  A2: {type: slow machine}
  B:
    mttf: 60d
    repair: 4d
    team: crew
    spare: kit
    cost: 2000
    priority: {A is down: 0, otherwise: 4}
    when: power is up
    needs: [power]
  C: {mttf: 150d, repair: 1d, campaign: round}
  D:
    ageing: running
    age: 50d
    renews: unit
    repair: 3d
    failures:
      worn:
        life: {law: weibull, shape: 3, mean: 70d}
        capacity: 0.5
        call_if: B is good
        repair: {law: lognormal, mean: 2d, cov: 0.5}
        renews: mode
        team: crew
        spare: kit
        cost: 3000
        priority: 0
        when: A is not down
      broken: {from_state: worn, mttf: 20d}
      tripped: {life: {law: gamma, mean: 120d, shape: 4}}
      fouled: {mttf: 200d, capacity: 90%, campaign: round}
    preventive:
      - every: 40d
        duration: 2d
        age_removed: 0.5
        team: crew
        spare: kit
        cost: 500
        priority: 5
        when: plant is up or unit is stopped
  E: {type: valve}
stages:
  machines: {parallel: [A, A2, C], capacity: [0.5, 0.5, 0.25]}
teams: {crew: {count: 1}}
spares:
  kit: {stock: 3, lead_time: {law: uniform, min: 10d, max: 30d}}
campaigns:
  round: {every: 90d}
  overhaul:
    every: 100d
    first: 30d
    duration: 3d
    stops: [A, D]
    age_removed: 0.8
    team: crew
    spare: kit
    cost: 40000
    priority: 9
    when: power is up and E is up
