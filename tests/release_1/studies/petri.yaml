# Every key of a net, in weather.
kind: petri
name: A pump and its tank
weather: {files: site.nc, max_gap: 6h}
position: [50, -20]
local_timezone: UTC+3
year_start: Apr
horizon: 2y
start: 1 May
histories: 12
precision: 1.0e-6
seed: 6
curve_points: 6
trace: {history: 1, events: 8}
vessel: boat
vessels: {boat: {rao: raos.csv, amplitude: double, heading: beam}}
sea: {gamma: 1}
curves: {offset: {factor: 4}}
places: {working: 1, failed: 0, reached: 0, held: 0, crews: 2, choosing: 0, kept: 0, scrapped: 0}
variables: {spent: 5, failed_at: 0}
formulas: {flow: 100 * working}
levels:
  tank: {rate: flow - 130 * calm, initial: 900, min: 0, max: 5000}
signals:
  calm: [hs <= 2.5, offset <= 9]
  shift: time in 08:00..16:00
templates:
  - defaults: {repair: 10h}
    for_each: [{name: a, life: 20d}, {name: b, life: 30d, repair: {law: uniform, min: 1d, max: 3d}}]
    places: {$name.up: 1, $name.down: 0}
    variables: {$name.stops: 0}
    formulas: {$name.lost: 1 - $name.up}
    levels: {$name.hours: {rate: $name.up * $name.quiet}}
    signals: {$name.quiet: wind <= 10}
    transitions:
      $name.fails: {inputs: $name.up, outputs: $name.down, delay: {law: exponential, mean: $life}}
      $name.mended: {inputs: $name.down, outputs: $name.up, delay: $repair, assign: {$name.stops: $name.stops + 1}}
transitions:
  fails:
    inputs: working
    outputs: [failed]
    inhibitors: a.down
    memory: true
    assign: {failed_at: time}
    delay: {law: weibull, shape: 1.5, mean: 30d, age: 10d}
  serviced: {guard: shift and working, delay: 7h, resets: fails, memory: true, inhibitors: {b.up: 1}}
  sails:
    inputs: {failed: 1, crews: 2}
    outputs: reached
    delay: {tasks: {duration: 6h, limits: [roll <= 3, daylight]}, until: begin}
  waits:
    inputs: reached
    outputs: held
    delay: {tasks: [{duration: 12h, limits: hs <= 2}, {duration: 4h, limits: hs <= 1.5}], until: lost, work: job}
  repaired: {inputs: [held], outputs: {working: 1, crews: 2, choosing: 1}, delay: job, assign: {spent: spent + job}}
  keeps: {inputs: choosing, outputs: kept, weight: 3}
  scraps: {inputs: choosing, outputs: scrapped, weight: 1 + a.lost}
  urgent: {inputs: choosing, guard: tank >= 1000, priority: [1, -failed_at]}
indicators:
  availability: {average: working}
  first_winter: {average: working, between: [180d, 330d]}
  failures: {count: fails}
  stops: {count: [a.fails, b.fails]}
  stored: {average: tank}
  spent: {final: spent + a.stops}
  kept: {final: kept - scrapped}
  hours: {final: a.hours + integral(b.lost) + count(serviced)}
