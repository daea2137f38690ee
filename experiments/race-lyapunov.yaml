# A is a discretised diffusion with condition number 100. The solution has full rank, but its
# singular values fall so fast that rank 6 is a good approximation.
name: race-lyapunov
description: How soon does each method solve a Lyapunov equation A·X + X·A = b·bᵀ at low rank?
seed: 1
problem: {kind: lyapunov, rows: 400, cond: 100, form: energy}
rank: 6
start: zero
methods: [rfdr, p2gdr, {name: crfdr, cone: row}, pgd, p2gd-pgd, rcg, als, rfdr-cg]
stop: {iterations: 300, stationarity: 1.0e-5}

claims:
  - says: ALS and both CG methods converge.
    where: {method: [als, rcg, rfdr-cg]}
    every: {stop: stationarity}
  - says: CRFDR does not reach the rank bound.
    where: {method: crfdr}
    every: {rank: {at_most: 5}}
tables:
  - name: outcomes
figures:
  - name: by-time
    title: Lyapunov equation, n = 400, r = 6
    x: seconds
    x_scale: log
    y: [gap, stationarity]
