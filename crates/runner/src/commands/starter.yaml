# yaml-language-server: $schema=lowrank.schema.json
#
# `lowrank run` on this file writes results/<its name>/, and the report results/index.html.
# Edit it and run it again: only new runs are done. `lowrank list` shows all methods and problems.
description: How soon does each method complete a matrix, well and badly conditioned?

seed: 1
repetitions: 5 # Random instances of each problem. All methods get the same ones.

# For your own data, write: {kind: completion, data: observed.csv}
problem:
  kind: completion
  rows: 200
  cols: 150
  oversampling: 4 # Observed entries for each degree of freedom.
  cond: [1, 100] # A list in place of a value is a sweep.
rank: 4
start: zero # Or spectral, random, or a matrix file.

methods:
  - rfdr-cg
  - p2gdr
  - {name: rfdr, alpha: [exact, bb]}

# The first condition met ends a run. There are also `stationarity` and `time`.
stop: {iterations: 300, f: 1.0e-12}

# Each is written as SVG, PDF and PNG. `gap` is f minus its least value.
figures:
  - {name: convergence, x: iteration, y: [gap, stationarity]}
  - {name: profile, kind: profile, x: seconds, solved: {gap: 1.0e-8}}

# Each is written as CSV, Markdown and LaTeX.
tables:
  - {name: summary, kind: summary, columns: [iterations, seconds, recovery_error]}

# A claim gets a pass mark in the report, and the command fails if one does not hold. For example:
# claims:
#   - says: RFDR-CG recovers every matrix.
#     where: {method: rfdr-cg}
#     every: {recovery_error: {at_most: 1.0e-6}}
