# A systematic error that scales the noise, and does not shift it. The figures are made up.
# frv finds no radius and misses the wider spread; nested finds it.
title: Noise behind an amplifier of uncertain gain

inputs:
  gain:
    description: Known only to lie from 1 to 2
    epistemic: {membership: rectangular, limits: [1, 2]}
  noise:
    description: Noise at the input
    aleatoric: {pdf: normal, sigma: 1 mV}

model:
  signal: gain * noise

outputs: {signal: mV}

settings: {methods: [frv, nested], alphas: [0]}
