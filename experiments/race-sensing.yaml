# Each measurement is a Gaussian combination of eight random entries.
name: race-sensing
description: How soon does each method recover a matrix from linear measurements?
seed: 1
problem: {kind: sensing, rows: 300, cols: 300, oversampling: 3, terms: 8, cond: [1, 1000]}
rank: 5
start: zero
methods: [rfdr, p2gdr, {name: crfdr, cone: row}, pgd, p2gd-pgd, rcg, als, rfdr-cg]
stop: {iterations: 300, f: 1.0e-14}

claims:
  - says: Every method recovers the well-conditioned matrix.
    where: {cond: 1}
    every: {recovery_error: {at_most: 1.0e-6}}
  - says: RFDR-CG and ALS recover the ill-conditioned one.
    where: {cond: 1000, method: [rfdr-cg, als]}
    every: {recovery_error: {at_most: 1.0e-6}}
tables:
  - name: outcomes
figures:
  - name: by-time
    title: Matrix sensing, 300×300, r = 5
    x: seconds
    x_scale: log
    y: gap
