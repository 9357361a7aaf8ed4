# A budget to edit. Run it with: uncertainty run budget.yaml
title: Height of a target from a distance and a zenith angle

parameters:                     # exact values; cases and --set replace them
  distance: 50 m
  zenith: 92 gon

inputs:                         # what is uncertain
  distance_error:
    description: Distance meter
    # Aleatoric: it scatters from one measurement to the next. Give it a pdf.
    aleatoric: {pdf: normal, sigma: 1 mm + 1.5 ppm of distance}
    # Epistemic: it stays the same, and only its bounds are known. Give it a membership function.
    epistemic: {membership: triangular, half_width: 2 mm}
  zenith_error:
    description: Zenith angle
    aleatoric: {pdf: normal, sigma: 1.5 mgon}
  instrument_height:
    description: Height of the instrument, by tape
    value: 1.652 m
    epistemic: {membership: rectangular, half_width: 1 mm}

model:
  height: instrument_height + (distance + distance_error) * cos(zenith + zenith_error)

outputs: {height: mm}

cases:                          # one column of the result tables each
  Near: {}
  Far: {distance: 200 m}

checks:                         # `uncertainty check` fails if one of these does not hold
  - {name: Good to 15 mm, output: height, max_half_width: 15 mm}
