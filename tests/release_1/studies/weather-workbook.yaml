# One sheet of a workbook.
kind: operation
weather: {files: buoy.xlsx, sheet: South}
confidence: false
tasks: {duration: 9h, limits: hs <= 1.5}
