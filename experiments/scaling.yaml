# The entries grow as (m + n)·r, so the work should grow as (m + n)·r². The tiny Δ
# keeps reductions out of these runs, and the random start the first large SVD.
name: scaling
description: How does the time of an iteration grow with the size and the rank?
seed: 1
repetitions: 3
problem: {kind: completion, rows: [500, 2000, 8000], cols: 2000, oversampling: 3, cond: 1}
rank: [5, 10, 20, 40]
start: random
methods:
  - {name: rfdr, delta: 1.0e-9}
  - {name: p2gdr, delta: 1.0e-9}
stop: {iterations: 10}
traces: false

figures:
  - name: by-size
    title: Completion with 2000 columns
    from: runs
    x: rows
    y: seconds_per_iteration
    x_scale: log
    y_scale: log
  - name: by-rank
    title: Completion with 2000 columns
    from: runs
    x: rank_bound
    y: seconds_per_iteration
    y_scale: log
