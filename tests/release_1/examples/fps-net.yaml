# A floating production system with repair teams from shore, written as a Petri net.
# Inputs from E. Lotovskyi, Availability analysis of an offshore oil and gas production system by
# Petri Nets, whose own net is not published. Try --vary places.teams=1,2,3.
kind: petri
name: Floating production system
horizon: 194400h
histories: 1000

places: {teams: 1, pm_team: 1}
formulas:
  plant: (tc1.up or tc2.up) and (tg1.up or tg2.up) and teg.up and wells.up and opu.up and wtu.up
  all_good: tc1.good and tc2.good and tg1.good and tg2.good and ec.good and teg.good and wells.good and opu.good and wtu.good
  output: 1 if ec.runs else 0.8 * plant

templates:
  - defaults:
      shape: 1.5
      needs: true         # to run, besides the plant
      degrades_after: inf
      breakdown_rate: 0   # of a degraded unit, per hour
      mend_degraded: 1h
      twin_is_good: false
      rank: 1             # of a failure; the lowest is served first
      pm_every: inf
      pm_takes: 1h
      age_kept: 1
    for_each:
      - &compressor
        name: tc1
        twin_is_good: tc2.good
        rank: 2 if tc2.up else 1
        shape: 2.5
        degrades_after: 1493h
        fails_after: 1351h
        breakdown_rate: 2.12e-3
        mend_degraded: 30h
        mend_failed: 21h
        pm_every: 2160h
        pm_takes: 80h
        age_kept: 0.8
      - {<<: *compressor, name: tc2, twin_is_good: tc1.good, rank: 2 if tc1.up else 1}
      - &generator
        name: tg1
        twin_is_good: tg2.good
        rank: 3 if tg2.up else 1
        shape: 2.5
        degrades_after: 1266h
        fails_after: 1299h
        breakdown_rate: 1.86e-3
        mend_degraded: 31h
        mend_failed: 26h
        pm_every: 2160h
        pm_takes: 80h
        age_kept: 0.8
      - {<<: *generator, name: tg2, twin_is_good: tg1.good, rank: 3 if tg1.up else 1}
      - {name: ec, needs: tg1.up and tg2.up, rank: 2, shape: 2.5, fails_after: 5882h, mend_failed: 31h,
         pm_every: 2666h, pm_takes: 113h, age_kept: 0.5}
      - {name: wells, fails_after: 87719h, mend_failed: 168h, pm_every: 17520h, pm_takes: 120h, age_kept: 0.5}
      - {name: teg, fails_after: 17544h, mend_failed: 33h}
      - {name: opu, fails_after: 43668h, mend_failed: 3h}
      - {name: wtu, fails_after: 2924h, mend_failed: 4h}

    places:
      $name.good: 1
      $name.degraded: 0
      $name.failed: 0
      $name.in_pm: 0
      $name.in_overhaul: 0
      $name.in_repair: 0
      $name.unattended: 1
      $name.team_coming: 0
      $name.team_there: 0
      $name.team_leaving: 0
    variables: {$name.called: 0, $name.since: 0, $name.pm_due: 0}
    formulas:
      $name.up: $name.good or $name.degraded
      $name.runs: $name.up and plant and ($needs)
    levels:
      $name.age: {rate: $name.good and $name.runs}

    transitions:
      # A unit ages only while it runs, so these four remember their delays.
      $name.degrades:
        inputs: $name.good
        outputs: $name.degraded
        guard: $name.runs
        memory: true
        delay: {law: weibull, shape: $shape, mean: $degrades_after, age: $name.age}
        assign: {$name.called: $twin_is_good, $name.since: time}
      $name.fails:
        inputs: $name.good
        outputs: $name.failed
        guard: $name.runs
        memory: true
        delay: {law: weibull, shape: $shape, mean: $fails_after, age: $name.age}
        assign: {$name.called: 1, $name.since: time}
      $name.breaks_down:
        inputs: $name.degraded
        outputs: $name.failed
        guard: $name.runs
        memory: true
        delay: {law: exponential, rate: $breakdown_rate}
        assign: {$name.called: 1}
      $name.falls_due:
        guard: $name.good and $name.runs and not $name.pm_due
        memory: true
        delay: $pm_every
        assign: {$name.pm_due: 1}

      $name.team_sails:
        inputs: [teams, $name.unattended]
        outputs: $name.team_coming
        guard: $name.called
        priority: ["-($rank) if $name.failed else -4", -$name.since]
      $name.team_arrives:
        inputs: $name.team_coming
        outputs: $name.team_there
        delay: &voyage {law: lognormal, mean: 50h, cov: 0.2}
      $name.overhaul_begins: {inputs: [$name.team_there, $name.degraded], outputs: $name.in_overhaul}
      $name.repair_begins: {inputs: [$name.team_there, $name.failed], outputs: $name.in_repair}
      $name.overhauled: &renewal
        inputs: $name.in_overhaul
        outputs: [$name.good, $name.unattended, $name.team_leaving]
        delay: {law: lognormal, mean: $mend_degraded, cov: 0.2}
        assign: {$name.called: 0, $name.age: 0, $name.pm_due: 0}
        resets: [$name.degrades, $name.fails, $name.breaks_down, $name.falls_due]
      $name.repaired:
        <<: *renewal
        inputs: $name.in_repair
        delay: {law: lognormal, mean: $mend_failed, cov: 0.2}
      $name.team_returns: {inputs: $name.team_leaving, outputs: teams, delay: *voyage}

      $name.pm_begins:
        inputs: [$name.good, pm_team]
        outputs: $name.in_pm
        guard: $name.pm_due and (all_good or not $name.runs)
      $name.pm_ends:
        inputs: $name.in_pm
        outputs: [$name.good, pm_team]
        delay: $pm_takes
        assign: {$name.age: $age_kept * $name.age, $name.pm_due: 0}
        resets: [$name.degrades, $name.fails]

indicators:
  availability: {average: plant}
  ec: {average: ec.runs}
  tc: {average: (tc1.runs + tc2.runs) / 2}
  tg: {average: (tg1.runs + tg2.runs) / 2}
  team_idle: {average: teams > 0}
  pm_team_idle: {average: pm_team}
  peak_oil: {average: 864 * output, between: [14400h, 36000h]}
  peak_gas: {average: 150000 * output * (tc1.up + tc2.up) / 2, between: [14400h, 36000h]}
