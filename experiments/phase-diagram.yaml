# How many entries does each method need, and how does that depend on the condition number?
#
# The colour is the error on the entries that were not observed, after at most 200 iterations.
name: phase-diagram
seed: 1
repetitions: 3
problem:
  kind: completion
  rows: 150
  cols: 150
  oversampling: [1.5, 2, 2.5, 3, 4]
  cond: [1, 10, 100, 10000]
rank: 4
start: zero
methods: [rfdr, rcg, rfdr-cg]
stop: {iterations: 200, f: 1.0e-14}
traces: false

figures:
  - name: recovery
    title: Recovery of a 150×150 matrix of rank 4
    from: runs
    x: oversampling
    y: cond
    colour: recovery_error
