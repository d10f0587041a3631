# The polarizability of a metal wire of unit square section, in a uniform field along x.
# Frequencies are in units of the Drude metal's plasma frequency. Between 1/2 and sqrt(3)/2, where
# -3 < eps < -1/3, the corners absorb however small the damping is.
sweep:
  omega: {from: 0.3, to: 1.1, count: 161}
define:
  damping: 0.01
  eps: 1 - 1/(omega*(omega + i*damping))
  lambda: (eps - 1)/(eps + 1)
boundary:
  - polygon: [0, 1, 1+1i, 1i]
equation: {type: laplace-transmission, lambda: lambda}
rhs: 2*lambda*nx
outputs:
  polarizability: {moment: x}
