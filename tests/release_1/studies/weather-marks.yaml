# A heading in a rare code page, and millimetres whose points separate thousands.
kind: operation
weather: {files: marks.txt, encoding: cp869, decimal: ",", columns: {hs: Ύψος}, units: {hs: mm}}
confidence: false
tasks: {duration: 2h, limits: hs <= 1.8}
