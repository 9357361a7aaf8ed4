title: "Four normal inputs (JCGM 101, 9.2.2)"
inputs:
  X1: {aleatoric: {pdf: normal, sigma: 1}}
  X2: {aleatoric: {pdf: normal, sigma: 1}}
  X3: {aleatoric: {pdf: normal, sigma: 1}}
  X4: {aleatoric: {pdf: normal, sigma: 1}}
model: {Y: X1 + X2 + X3 + X4}
