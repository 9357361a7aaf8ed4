title: Daily maximum temperature (NIST TN 1900, E2)
inputs:
  t:
    unit: °C
    readings: [18.75, 28.25, 25.75, 28.00, 28.50, 20.75, 21.00, 22.75, 18.50, 27.25, 20.75,
               26.50, 28.00, 23.25, 28.00, 21.75, 26.00, 26.50, 28.00, 33.25, 32.00, 29.50]
model: {τ: t}
outputs: {τ: °C}
