# Every method has its default settings. There are three entries for each degree of freedom.
name: race-completion
description: How soon does each method complete a matrix, well and badly conditioned?
seed: 1
problem: {kind: completion, rows: 600, cols: 600, oversampling: 3, cond: [1, 1000]}
rank: 8
start: zero
methods: [rfdr, p2gdr, {name: crfdr, cone: row}, pgd, p2gd-pgd, rcg, als, rfdr-cg]
stop: {iterations: 300, f: 1.0e-14}

claims:
  - says: Every method recovers the well-conditioned matrix.
    where: {cond: 1}
    every: {recovery_error: {at_most: 1.0e-6}}
  - says: RFDR-CG recovers the ill-conditioned one.
    where: {cond: 1000, method: rfdr-cg}
    every: {recovery_error: {at_most: 1.0e-6}}
  - says: No other method does.
    where: {cond: 1000, method: [rfdr, p2gdr, crfdr, pgd, p2gd-pgd, rcg, als]}
    every: {recovery_error: {at_least: 1.0e-3}}
tables:
  - name: outcomes
figures:
  - name: by-time
    title: Completion, 600×600, r = 8
    x: seconds
    x_scale: log
    y: gap
