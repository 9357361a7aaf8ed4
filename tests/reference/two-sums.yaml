title: Two sums with a common term (JCGM 102, 9.2)
inputs:
  X1: {aleatoric: {pdf: normal, sigma: 1}}
  X2: {aleatoric: {pdf: normal, sigma: 1}}
  X3: {aleatoric: {pdf: rectangular, half_width: 3 * sqrt(3)}}
model: {Y1: X1 + X3, Y2: X2 + X3}
