# Convergence in the number of levels on a contour with one right-angled corner.
# Shallow meshes are meant to fall short, so some cases are flagged and the run exits 1.
sweep:
  alpha: [0.5, 0.94, 0.99, 1+0.3i]
  start: [auto, none]
  levels: [2, 4, 6, 8, 12, 16, 20, 25, 30, 35, 40, 45, 50, 60, 70, 80, 90, 100, 110, 120, 500]
boundary:
  - curve: sin(pi*s) * exp(i*(s - 0.5)*pi/2)
equation: {type: laplace-transmission, lambda: 0.5}
rhs: abs(z)^-alpha + log(abs(z))
solver: {panels: 10, levels: levels, initializer: start}
outputs:
  q_coarse: {moment: 1}
  q_fine: {moment: 1, grid: fine}
  qx: {moment: x}
