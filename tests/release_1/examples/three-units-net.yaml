# A Petri net of three units and one repair crew; the exact availability is 0.973211.
# The system works when (A or B) and C do. From T. Sun, Production Availability Analysis:
# Implications on Modelling due to Subsea Conditions. Try --vary places.crews=1,2,3.
kind: petri
name: Three units and a crew
horizon: 1000y
histories: 500

places: {crews: 1}
templates:
  - for_each:
      - {name: a, repair: 0.1y, priority: 2}
      - {name: b, repair: 0.1y, priority: 1}
      - {name: c, repair: 0.01y, priority: 3}
    places: {$name.up: 1, $name.waiting: 0, $name.in_repair: 0}
    transitions:
      $name.fails: {inputs: $name.up, outputs: $name.waiting, delay: {law: exponential, mean: 1y}}
      $name.attended: {inputs: [$name.waiting, crews], outputs: $name.in_repair, priority: $priority}
      $name.repaired: {inputs: $name.in_repair, outputs: [$name.up, crews], delay: $repair}

indicators:
  availability: {average: (a.up or b.up) and c.up}
  a_or_b: {average: a.up or b.up}
  failures: {count: [a.fails, b.fails, c.fails]}
