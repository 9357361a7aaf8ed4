title: "Four rectangular inputs (JCGM 101, 9.2.3)"
inputs:
  X1: {aleatoric: {pdf: rectangular, half_width: sqrt(3)}}
  X2: {aleatoric: {pdf: rectangular, half_width: sqrt(3)}}
  X3: {aleatoric: {pdf: rectangular, half_width: sqrt(3)}}
  X4: {aleatoric: {pdf: rectangular, half_width: sqrt(3)}}
model: {Y: X1 + X2 + X3 + X4}
