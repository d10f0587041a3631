# Couette flow at the 13 Knudsen numbers of Helsing and Jiang's tables: the velocity of the gas at
# the wall, the shear stress, and the flow rate through half the channel.
sweep:
  k: [0.003, 0.01, 0.03, 0.1, 0.3, 1, 2, 3, 5, 7, 10, 30, 100]
equation: {type: bgkw, knudsen: k}
rhs: couette
outputs:
  u: {velocity: [0.5]}
  Pxy: stress
  Q: flow_rate
