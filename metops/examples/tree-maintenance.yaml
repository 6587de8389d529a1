# When to visit a subsea Xmas tree of 14 wearing components, and what to do at each visit.
# The data are those of Fan, Zhang, Feng, Cai, Liu and Ren (2021), "Group maintenance optimization of subsea
# Xmas trees with stochastic dependency". The paper names no units; days are assumed. Its spares are part of
# each preventive day rate here, and perfect work pays 1.5 times the labour of partial work.
kind: grouping
name: Subsea Xmas tree maintenance
horizon: 365d
setup_cost: 1500
downtime_rate: 500
age_reduction: 0.65
# The paper's rule for when work falls due. Without these two lines, the search is free to do any work at any visit.
interval_rule: reliability
reliability: 0.9
# As in the paper, a component that is due waits for the next visit. To keep that reliability, take the # from this line.
# keep_intervals: true

# To let visits wait on the weather off New York, take the # from these lines.
# weather: era5_40.0N_72.5W_1990_2020.nc
# limits: [hs <= 1.5]
# standby_rate: 2000
# start: 1 Jan

# The chemical valves back each other up. Any other component stops the tree on its own.
cut_sets:
  - [Chemical valve 1, Chemical valve 2]
dependency:
  factor: 1.2
  pairs:
    - [Annulus vent valve, Crossover valve]
    - [Chemical valve 1, Chemical valve 2]

components:
  - name: Tree cap
    shape: 1.5155
    scale: 337d
    repair: {duration: 2d, day_rate: 1300}
    partial: {duration: 0.5d, day_rate: 420}
    perfect: {duration: 0.5d, day_rate: 570}
    opportunity: {duration: 0.4d, day_rate: 220}
  - name: Plug
    shape: 1.8231
    scale: 400d
    repair: {duration: 2d, day_rate: 1200}
    partial: {duration: 0.8d, day_rate: 550}
    perfect: {duration: 0.8d, day_rate: 750}
    opportunity: {duration: 0.6d, day_rate: 150}
  - name: Tubing hanger
    shape: 1.3280
    scale: 386d
    repair: {duration: 4d, day_rate: 1400}
    partial: {duration: 0.5d, day_rate: 600}
    perfect: {duration: 0.5d, day_rate: 850}
    opportunity: {duration: 0.4d, day_rate: 160}
  - name: Annulus workover valve
    shape: 1.6527
    scale: 435d
    repair: {duration: 3d, day_rate: 1250}
    partial: {duration: 0.5d, day_rate: 720}
    perfect: {duration: 0.5d, day_rate: 1020}
    opportunity: {duration: 0.4d, day_rate: 200}
  - name: Annulus vent valve
    shape: 1.3918
    scale: 355d
    repair: {duration: 2.4d, day_rate: 1250}
    partial: {duration: 0.6d, day_rate: 600}
    perfect: {duration: 0.6d, day_rate: 860}
    opportunity: {duration: 0.4d, day_rate: 180}
  - name: Annulus master valve
    shape: 1.8663
    scale: 391d
    repair: {duration: 4d, day_rate: 1300}
    partial: {duration: 1d, day_rate: 530}
    perfect: {duration: 1d, day_rate: 755}
    opportunity: {duration: 0.8d, day_rate: 220}
  - name: Production master valve
    shape: 1.3909
    scale: 426d
    repair: {duration: 3d, day_rate: 1250}
    partial: {duration: 0.4d, day_rate: 700}
    perfect: {duration: 0.4d, day_rate: 1000}
    opportunity: {duration: 0.4d, day_rate: 120}
  - name: Crossover valve
    shape: 2.1427
    scale: 360d
    repair: {duration: 2d, day_rate: 1600}
    partial: {duration: 0.4d, day_rate: 770}
    perfect: {duration: 0.4d, day_rate: 1095}
    opportunity: {duration: 0.4d, day_rate: 200}
  - name: Production wing valve
    shape: 2.1826
    scale: 343d
    repair: {duration: 2.4d, day_rate: 1500}
    partial: {duration: 0.5d, day_rate: 670}
    perfect: {duration: 0.5d, day_rate: 945}
    opportunity: {duration: 0.5d, day_rate: 150}
  - name: Production choke valve
    shape: 2.0819
    scale: 363d
    repair: {duration: 2d, day_rate: 1200}
    partial: {duration: 1d, day_rate: 640}
    perfect: {duration: 1d, day_rate: 920}
    opportunity: {duration: 0.6d, day_rate: 200}
  - name: Production isolation valve
    shape: 1.4262
    scale: 368d
    repair: {duration: 3.5d, day_rate: 1250}
    partial: {duration: 1d, day_rate: 640}
    perfect: {duration: 1d, day_rate: 920}
    opportunity: {duration: 0.6d, day_rate: 180}
  - name: Chemical valve 1
    shape: 1.5822
    scale: 333d
    repair: {duration: 3d, day_rate: 1250}
    partial: {duration: 0.6d, day_rate: 500}
    perfect: {duration: 0.6d, day_rate: 700}
    opportunity: {duration: 0.5d, day_rate: 200}
  - name: Chemical valve 2
    shape: 1.5822
    scale: 333d
    repair: {duration: 3d, day_rate: 1250}
    partial: {duration: 0.6d, day_rate: 500}
    perfect: {duration: 0.6d, day_rate: 700}
    opportunity: {duration: 0.5d, day_rate: 200}
  - name: Wellhead
    shape: 1.7625
    scale: 440d
    repair: {duration: 3d, day_rate: 1300}
    partial: {duration: 0.4d, day_rate: 520}
    perfect: {duration: 0.4d, day_rate: 720}
    opportunity: {duration: 0.3d, day_rate: 200}

# The paper gives this plan a cost of 93,884 and an availability of 0.7776. Neither follows from its equations.
plans:
  - name: Published plan
    times: [60.8d, 121.7d, 182.5d, 243.2d, 304.2d]
    actions:  # at each visit: O opportunity, 1 partial, 2 perfect, - nothing
      Tree cap: "OO111"
      Plug: "O-OOO"
      Tubing hanger: "O2111"
      Annulus workover valve: "-11O1"
      Annulus vent valve: "-1111"
      Annulus master valve: "O-OOO"
      Production master valve: "-12-1"
      Crossover valve: "-OO-1"
      Production wing valve: "-OOO-"
      Production choke valve: "-OOOO"
      Production isolation valve: "OO111"
      Chemical valve 1: "OO111"
      Chemical valve 2: "OO111"
      Wellhead: "-O-21"
