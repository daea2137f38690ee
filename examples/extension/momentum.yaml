# cargo run --release --package lowrank-extension -- run examples/extension/momentum.yaml --out my-results
name: momentum
description: Does momentum help on a Poisson loss?
repetitions: 3
problem: {kind: poisson, size: 30}
rank: 2
methods:
  - {name: heavy-ball, alpha: 0.2, momentum: [0, 0.4]}
  - rfdr
stop: {iterations: 300, stationarity: 1.0e-4}

claims:
  - says: Every run converges.
    every: {stop: stationarity, recovery_error: {at_most: 1.0e-3}}
tables:
  - {name: summary, kind: summary, columns: [iterations, large_svd, f_trials]}
figures:
  - {name: convergence, x: iteration, y: [gap, large_svd]}
