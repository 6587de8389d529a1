# A law for each half of the year, as a list and as text, with calms laid as bricks.
kind: operation
weather: {weibull: {Oct-Mar: [0.6, 2.3, 1.5], Apr-Sep: "0.3,1.2,1.3"}, method: bricks, inverted: true, years: 3}
confidence: false
tasks: {duration: 24h, limits: hs <= 2}
