//! Proposition 3.2 of the paper, on random points of every rank.

use faer::Mat;
use lowrank_solver::{Closures, LowRank};
use lowrank_solver::{Error, Point, project_restricted_cone, project_tangent_cone, stationarity};

use crate::{Random, dense};

/// The projection from its definition, with explicit projectors and a full SVD.
fn by_definition(x: &Point, z: &Mat<f64>, rank: usize, restricted: bool) -> Mat<f64> {
    let (u, v) = (x.u().view(), x.v().view());
    let (rows, columns) = (u * u.transpose() * z, z * v * v.transpose());
    let both = &rows * v * v.transpose();
    let svd = (z - &rows - &columns + &both).thin_svd().unwrap();
    let spare = rank - x.rank();
    let sigma = svd.S().column_vector().subrows(0, spare).as_diagonal();
    let normal = svd.U().subcols(0, spare) * sigma * svd.V().subcols(0, spare).transpose();
    match restricted {
        false => rows + columns - both + normal,
        true if rows.norm_l2() >= columns.norm_l2() => rows + normal,
        true => columns + normal,
    }
}

fn full(projection: &LowRank) -> Mat<f64> {
    projection.factors().to_dense().view().to_owned()
}

#[test]
fn projections_match_their_definition_and_the_papers_inequalities() {
    for seed in 0..200 {
        let mut random = Random::new(seed);
        let (rows, cols) = (random.size(2, 50), random.size(2, 50));
        let rank = random.size(1, (rows.min(cols) - 1).min(8));
        let k = random.size(0, rank);
        let (x, z) = (random.point(rows, cols, k), random.matrix(rows, cols));
        let tangent = project_tangent_cone(&x, &z, rank).unwrap();
        let restricted = project_restricted_cone(&x, &z, rank).unwrap();

        for (projection, is_restricted) in [(&tangent, false), (&restricted, true)] {
            let g = full(projection);
            assert!((&g - by_definition(&x, &z, rank, is_restricted)).norm_max() < 1e-9, "{seed}");
            assert!(
                ((z.transpose() * &g).diagonal().column_vector().sum() - projection.norm().powi(2))
                    .abs()
                    < 1e-11
            );
        }
        let share = ((rank - k) as f64 / (rows.min(cols) - k) as f64).sqrt();
        let descending =
            [z.norm_l2(), tangent.norm(), restricted.norm(), tangent.norm() / 2f64.sqrt()];
        assert!(descending.is_sorted_by(|a, b| a + 1e-12 >= *b), "{seed}");
        assert!(tangent.norm() + 1e-12 >= share * z.norm_l2(), "{seed}");

        let along = (dense(&x) + full(&restricted)).singular_values().unwrap();
        assert!(along[rank] < 1e-13 * along[0], "{seed}: the straight line leaves the variety");

        let linear = Closures::new((rows, cols), |_| 0.0, |_| -&z);
        assert!((stationarity(&linear, &x, rank).unwrap() - tangent.norm()).abs() < 1e-11);
    }
}

#[test]
fn a_tie_takes_the_left_branch() {
    let x = Point::diagonal(2, 2, &[1.0]).unwrap();
    let g = project_restricted_cone(&x, &faer::mat![[0.0, 1.0], [1.0, 0.0]], 1).unwrap();
    assert_eq!(full(&g), faer::mat![[0.0, 1.0], [0.0, 0.0]]);
}

#[test]
fn impossible_projections_are_refused() {
    let mut random = Random::new(0);
    let (x, z) = (random.point(5, 4, 2), random.matrix(5, 4));
    let error = |z: &Mat<f64>, rank| project_tangent_cone(&x, z, rank).unwrap_err();
    assert!(error(&z, 4).to_string().contains("the largest allowed is 3"));
    assert_eq!(error(&z, 1), Error::RankAboveBound { bound: 1 });
    assert!(matches!(error(&random.matrix(4, 5), 2), Error::Shape { .. }));
    assert!(matches!(error(&Mat::full(5, 4, f64::NAN), 3), Error::NotFinite(_)));
}
