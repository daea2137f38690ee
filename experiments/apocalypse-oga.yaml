# The smallest apocalypse, after Olikier, Gallivan and Absil (arXiv:2202.09107): 2×2, rank 1.
#
# RFD and P²GD produce diag(0.4ⁱ, 0) and tend to 0, where f = ½ and stationarity is 1.
# RFDR and P²GDR reach diag(0, 1), where f = 0.
name: apocalypse-oga
problem: {kind: oga}
rank: 1
methods:
  - {name: rfd, alpha: 0.6, beta: 0.5, c: 0.5}
  - {name: p2gd, alpha: 0.6, beta: 0.5, c: 0.5}
  - {name: rfdr, alpha: 0.6, beta: 0.5, c: 0.5, delta: 0.2}
  - {name: p2gdr, alpha: 0.6, beta: 0.5, c: 0.5, delta: 0.2}
stop: {iterations: 100, stationarity: 1.0e-8}

tables:
  - name: verdicts
    columns: [method, stop, iterations, f, stationarity, nearby_stationarity, apocalypse]
figures:
  - name: apocalypse
    title: The apocalypse of Olikier, Gallivan and Absil
    x: iteration
    y: [gap, stationarity, sigma_min]
    mark: reductions_kept
