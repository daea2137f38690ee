# The first experiment of Olikier, Gallivan and Absil (arXiv:2201.03962), with their budget.
#
# Its 600 runs take about 90 minutes of one core. Stop it whenever you like: the same command goes on.
name: full-authors-apocalypse
description: What happens on the authors' weighted approximation, where weights near 0 make every method slow?
seed: 1
repetitions: 100
problem: {kind: apocalypse, rows: 600, cols: 400, p: 10, min_weight: 0}
rank: 15
methods:
  - {name: rfd, alpha: 0.8, beta: 0.5, c: 0.1}
  - {name: p2gd, alpha: 0.8, beta: 0.5, c: 0.1}
  - {name: rfdr, alpha: 0.8, beta: 0.5, c: 0.1, delta: [0.01, 0.1]}
  - {name: p2gdr, alpha: 0.8, beta: 0.5, c: 0.1, delta: [0.01, 0.1]}
stop: {f: 1.0e-15, time: 60s}

claims:
  - says: RFD and P²GD never get near the minimum.
    where: {method: [rfd, p2gd]}
    every: {f: {at_least: 1}}
  - says: RFDR and P²GDR escape on every instance.
    where: {method: [rfdr, p2gdr]}
    every: {apocalypse: false, f: {at_most: 1.0e-3}}
tables:
  - {name: summary, kind: summary, columns: [iterations, f, seconds, large_svd]}
figures:
  - {name: by-time, title: "Weighted approximation, 600×400, r = 15", x: seconds, x_scale: log, y: gap}
  - {name: profile, title: "Weighted approximation, 600×400, r = 15", kind: profile, x: seconds, solved: {f: 1.0e-15}}
  - {name: budget, title: "Weighted approximation, 600×400, r = 15", kind: solved, x: seconds, solved: {f: 1.0e-15}}
