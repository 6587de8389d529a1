# A text file that leaves its reading open: one day, in feet and local time.
kind: operation
weather:
  files: buo*.csv
  columns: {hs: Волна, time: Дата+Час}
  units: {hs: ft}
  date_order: dmy
  timezone: Europe/Oslo
  step: 1h
  decimal: ","
  encoding: cp1251
confidence: false
tasks: {duration: 2h, limits: hs <= 1.8}
