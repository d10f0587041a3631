# Flow rates of two gases in two channels: one case per row of a table and per flow.
sweep:
  run: {table: gases.csv}
define:
  k: free_path / width
equation: {type: bgkw, knudsen: k}
rhs: [poiseuille, thermal-creep]
outputs:
  Q: flow_rate
  u: {velocity: {from: 0, to: 0.5, count: 6}}
