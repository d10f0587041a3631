# Three flows on one operator, from nearly continuum to nearly free molecular flow.
# The Poiseuille flow rate passes through Knudsen's minimum near k = 1.
sweep:
  k: {from: 1e-3, to: 1e3, count: 25, spacing: log}
equation: {type: bgkw, knudsen: k}
rhs: [couette, poiseuille, thermal-creep]
outputs:
  u: {velocity: {from: -0.5, to: 0.5, count: 41}}
  Q: flow_rate
  Pxy: stress
