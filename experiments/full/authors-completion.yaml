# The second experiment of Olikier, Gallivan and Absil (arXiv:2201.03962), with their budget.
#
# Its 600 runs take about 17 minutes of one core. Stop it whenever you like: the same command goes on.
name: full-authors-completion
description: What happens on the authors' completion problem, which has no trap?
seed: 1
repetitions: 100
problem: {kind: completion, rows: 450, cols: 300, true_rank: 15, fraction: 0.05}
rank: 15
start: spectral
methods:
  - {name: rfd, alpha: 0.8, beta: 0.5, c: 0.1}
  - {name: p2gd, alpha: 0.8, beta: 0.5, c: 0.1}
  - {name: rfdr, alpha: 0.8, beta: 0.5, c: 0.1, delta: [0.01, 0.1]}
  - {name: p2gdr, alpha: 0.8, beta: 0.5, c: 0.1, delta: [0.01, 0.1]}
stop: {f: 1.0e-15, time: 60s}

claims:
  - says: No run ends in an apocalypse.
    every: {apocalypse: false}
tables:
  - {name: summary, kind: summary, columns: [iterations, f, seconds, large_svd]}
figures:
  - {name: by-time, title: "Completion, 450×300, r = 15", x: seconds, x_scale: log, y: gap}
  - {name: profile, title: "Completion, 450×300, r = 15", kind: profile, x: seconds, solved: {f: 1.0e-15}}
  - {name: budget, title: "Completion, 450×300, r = 15", kind: solved, x: seconds, solved: {f: 1.0e-15}}
