//! QR and the two SVDs.

use lowrank_problems::{Completion, Random};
use lowrank_solver::{Block, Meter, Operator, truncated_svd};

use crate::{Recovery, Workload, assert_close, timer};

pub(crate) fn all() -> Vec<Workload> {
    let mut all = Vec::new();
    for (rows, cols, cond) in [(40, 40, 10.0), (2000, 20, 2.0), (2000, 20, 1e12), (2000, 100, 2.0)]
    {
        let shape = format!("{rows}x{cols}-cond-{cond:e}");
        all.push(Workload::new(
            "decompositions",
            format!("small-svd/{shape}"),
            rows * cols,
            move || {
                let ((a, sigma), meter) = (matrix(rows, cols, cond), meter());
                let found = meter.small_svd(&a);
                assert!(
                    found.rank() == cols
                        && found.sigma().iter().zip(sigma).all(|(a, b)| (a - b).abs() < 1e-14)
                );
                timer(move || meter.small_svd(&a))
            },
        ));
        all.push(Workload::new("decompositions", format!("qr/{shape}"), rows * cols, move || {
            let (a, meter) = (matrix(rows, cols, cond).0, meter());
            let qr = meter.qr(a.clone(), &[], 0.0);
            assert!(qr.q.times(&qr.r).plus(-1.0, &a).norm_squared() < 1e-26);
            assert_close(qr.q.transpose_times(&qr.q).norm_squared(), cols as f64);
            timer(move || meter.qr(a.clone(), &[], 0.0))
        }));
    }
    for rank in [1, 20] {
        let entries = Recovery::STANDARD.entries();
        all.push(Workload::new(
            "decompositions",
            format!("large-svd/{rank}"),
            entries,
            move || {
                let z = Recovery::STANDARD.observed();
                let x = truncated_svd(&z.operator(), rank).unwrap().point;
                let residual = z
                    .operator()
                    .apply_transpose(x.u())
                    .plus(-1.0, &x.v().times_diagonal(x.sigma()));
                let longest =
                    residual.view().col_iter().map(|column| column.norm_l2()).fold(0.0, f64::max);
                assert!(x.rank() == rank && longest <= 1.1e-11 * x.sigma()[0]);
                timer(move || truncated_svd(&z.operator(), rank))
            },
        ));
    }
    all
}

fn matrix(rows: usize, cols: usize, cond: f64) -> (Block, Vec<f64>) {
    let sigma: Vec<f64> = (0..cols).map(|j| cond.powf(-(j as f64) / (cols - 1) as f64)).collect();
    (Random::new(1).point(rows, cols, &sigma).unwrap().to_dense(), sigma)
}

/// The decompositions are reached through a meter, whatever its objective.
fn meter() -> Meter<'static> {
    let observed = Recovery { size: 20, rank: 1, ..Recovery::STANDARD }.observed();
    Meter::new(Box::leak(Box::new(Completion::new(observed))), 1).unwrap()
}
