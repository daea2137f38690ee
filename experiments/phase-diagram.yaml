# The colour is the error on the entries that were not observed, after at most 200 iterations.
name: phase-diagram
description: How many entries does each method need, and how does that depend on the condition number?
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

claims:
  - says: From 3 entries for each degree of freedom, RFDR-CG recovers the matrix at every condition number.
    where: {method: rfdr-cg, oversampling: {at_least: 3}}
    every: {recovery_error: {at_most: 1.0e-6}}
  - says: At a fixed rank, Riemannian CG recovers none from condition number 100 on.
    where: {method: rcg, cond: {at_least: 100}}
    every: {recovery_error: {at_least: 1.0e-3}}
tables:
  - {name: summary, kind: summary, group: [method, cond], columns: [iterations, recovery_error]}
figures:
  - name: recovery
    title: Recovery of a 150×150 matrix of rank 4
    from: runs
    x: oversampling
    y: cond
    colour: recovery_error
  - name: profile
    title: Performance profile over all 60 instances
    kind: profile
    x: seconds
    solved: {recovery_error: 1.0e-6}
  - name: budget
    title: Matrices recovered within a budget
    kind: solved
    x: grad_evals
    solved: {recovery_error: 1.0e-6}
