# The data are described in data/README.md. `truth` is the table before cells were removed, so
# `recovery_error` is the relative error on those cells.
name: seattle
description: Can a year of hourly temperatures be recovered from 40% of them?
problem: {kind: completion, data: ../data/seattle.csv, truth: ../data/seattle-truth.csv}
rank: 3
start: zero
methods: [rfdr-cg]
stop: {iterations: 200, stationarity: 1.0e-4}

claims:
  - says: The missing temperatures are recovered to within 1%.
    every: {recovery_error: {at_most: 0.01}}
tables:
  - {name: outcome, columns: [method, iterations, rank, recovery_error]}
figures:
  - name: temperatures
    title: Hourly temperatures in Seattle, 2010 (NOAA)
    from: matrices
    x: hour of the day
    y: day of the year
    colour: temperature (°F)
