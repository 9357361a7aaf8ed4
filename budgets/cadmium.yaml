# Pure metal, dissolved in a flask. The figures are those of the EURACHEM/CITAC guide, example A1.
title: A cadmium calibration standard (EURACHEM A1)

inputs:
  m:
    description: Mass of the metal
    value: 100.28 mg
    aleatoric: {pdf: normal, sigma: 0.05 mg}
  P:
    description: Purity
    value: 0.9999
    aleatoric: {pdf: rectangular, half_width: 0.0001}
  flask:
    description: Volume of the flask
    value: 100 mL
    aleatoric: {pdf: triangular, half_width: 0.1 mL}
  filling:
    description: Filling to the mark
    aleatoric: {pdf: normal, sigma: 0.02 mL}
  warmth:
    description: Expansion within ±4 K
    aleatoric: {pdf: rectangular, half_width: 0.084 mL}

model:
  V: flask + filling + warmth
  c: m * P / V

outputs:
  c: {unit: mg/L, description: Concentration}
