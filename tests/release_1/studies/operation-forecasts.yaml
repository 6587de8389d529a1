# The trend rule, and the alpha factor from each kind of table.
kind: operation
weather: site.nc
starts: 73h
confidence: false
forecast: trend
tasks:
  - {name: Plain trend, duration: 10h, limits: hs <= 2.5}
  - {name: Long trend, duration: 12h, limits: hs <= 2.5, forecast: {rule: trend, history: 12h}}
  - {name: Plain alpha, duration: 6h, limits: hs <= 3.5, forecast: alpha}
  - name: Standard table
    duration: 8h
    limits: [hs <= 4, wind <= 11]
    forecast: {rule: alpha, table: 4-2, planned: 20h, contingency: 6h, ten_year_wind: 20}
  - {name: Named file, duration: 6h, limits: [hs <= 3, wind <= 12], forecast: {rule: alpha, table: alpha.csv}}
  - {name: File by key, duration: 14h, limits: hs <= 4, forecast: {rule: alpha, table: {file: alpha.csv}}}
  - name: Written table
    duration: 6h
    limits: [hs <= 3.5, wind <= 12]
    forecast:
      rule: alpha
      table:
        source: A made-up manual
        hs: [1, 2, 4]
        rows: {12h: [0.66, 0.75, 0.80], 48h: [0.58, 0.67, 0.72]}
        wind: {12h: 0.72, 48h: 0.66}
