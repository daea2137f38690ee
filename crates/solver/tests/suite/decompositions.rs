//! QR and both SVDs, on the inputs that break them.

use faer::{Mat, Scale};
use lowrank_solver::{Block, Error, Meter, Operator, Pattern, Point, truncated_svd};

use crate::{Random, assert_is_svd, dense, drift};

fn with_meter(test: impl FnOnce(&Meter)) {
    test(&Meter::new(&Random::new(0).objective(2, 2), 1).unwrap());
}

#[test]
fn qr_reveals_the_rank_outside_a_basis() {
    with_meter(|meter| {
        for seed in 0..100 {
            let mut random = Random::new(seed);
            let (rows, k) = (random.size(12, 60), random.size(1, 6));
            let (rank, decay) = (random.size(0, k), [1.0f64, 0.1, 0.01][seed as usize % 3]);
            let sigma: Vec<f64> = (0..rank).map(|j| decay.powi(j as i32)).collect();
            let basis = random.point(rows, 9, seed as usize % 4).u().clone();
            let a = random.with_spectrum(rows, k, &sigma)
                + basis.view() * random.matrix(basis.cols(), k);

            let qr = meter.qr(a.as_ref().into(), &[&basis], 1e-13);
            assert_eq!(qr.q.cols(), rank, "seed {seed}");
            assert!(drift(&basis.beside(&qr.q)) < 1e-14, "seed {seed}");
            let product = basis.view() * qr.known.view() + qr.q.view() * qr.r.view();
            assert!((product - a).norm_max() < 1e-14, "seed {seed}");
        }
    });
}

#[test]
fn small_svd_matches_the_dense_one() {
    with_meter(|meter| {
        for seed in 0..100 {
            let mut random = Random::new(seed);
            let (rows, cols) = (random.size(1, 80), random.size(1, 24));
            let rank = random.size(0, rows.min(cols));
            let sigma: Vec<f64> = (0..rank).map(|j| 0.1f64.powi(j as i32 / 2)).collect();
            let a = random.with_spectrum(rows, cols, &sigma);
            let scale = [1.0, 1e-200, 1e200][seed as usize % 3];

            let x = meter.small_svd(&(&a * Scale(scale)).as_ref().into());
            assert_is_svd(&x);
            assert!((dense(&x) * Scale(1.0 / scale) - a).norm_max() < 1e-14, "seed {seed}");
            for (j, expected) in sigma.iter().enumerate() {
                assert!((x.sigma()[j] / scale - expected).abs() < 1e-14, "seed {seed}");
            }
        }
    });
}

#[test]
fn small_svd_finds_tiny_values_to_relative_accuracy() {
    // For columns of very different lengths, σⱼ is the distance of column j from the longer ones.
    let lengths = [1.0, 1e-12, 1e-40, 1e-100];
    let mut random = Random::new(0);
    with_meter(|meter| {
        for rows in [4, 7, 300] {
            let columns = random.block(rows, 4);
            let r = columns.view().qr().thin_R().to_owned();
            let x = meter.small_svd(&columns.times_diagonal(&lengths));
            assert_is_svd(&x);
            for j in 0..4 {
                assert!((x.sigma()[j] / (lengths[j] * r[(j, j)].abs()) - 1.0).abs() < 1e-12);
            }
        }
    });
}

/// The result is a best approximation, whichever one of several it is.
#[track_caller]
fn assert_truncates(a: &Mat<f64>, sigma: &[f64], rank: usize, scale: f64) {
    let truncation = truncated_svd(&(a * Scale(scale)), rank).unwrap();
    let (x, kept) = (&truncation.point, rank.min(sigma.len()));
    assert!(truncation.converged);
    assert_is_svd(x);
    assert_eq!(x.rank(), kept, "{:?}", x.sigma());
    for (found, expected) in x.sigma().iter().zip(sigma) {
        assert!((found / scale - expected).abs() < 1e-13 * sigma[0], "{found} ≠ {expected}");
    }
    let rest = a - dense(x) * Scale(1.0 / scale);
    let overlap = (x.u().view().transpose() * &rest).norm_l2() + (&rest * x.v().view()).norm_l2();
    assert!(overlap <= 1e-10 * a.norm_l2());
}

#[test]
fn truncated_svd_is_right_on_hard_spectra() {
    let ladder: Vec<f64> = (0..12).map(|j| 0.1f64.powi(j)).collect();
    let cluster: Vec<f64> = (0..70).map(|j| 1.0 - 1e-4 * f64::from(j)).collect();
    let repeated = [vec![2.0; 7], vec![1.0; 40], vec![0.5; 20]].concat();
    let spectra = [&[][..], &[3.0], &[1.0; 70], &ladder, &cluster, &repeated];
    let mut random = Random::new(0);
    for sigma in spectra {
        for (rows, cols, scale) in [(150, 90, 1.0), (70, 200, 1e-200), (100, 100, 1e200)] {
            let a = random.with_spectrum(rows, cols, sigma);
            for rank in [1, 5, 12] {
                assert_truncates(&a, sigma, rank, scale);
            }
        }
    }
}

#[test]
fn truncated_svd_is_right_at_every_small_size() {
    let mut random = Random::new(0);
    let sizes = [1, 2, 3, 4, 5, 9, 31, 32, 33, 37, 50];
    for (rows, cols) in sizes.into_iter().flat_map(|rows| sizes.map(|cols| (rows, cols))) {
        let a = random.matrix(rows, cols);
        let sigma = a.singular_values().unwrap();
        for rank in [0, 1, 3, 8, 60] {
            assert_truncates(&a, &sigma, rank, 1.0);
        }
    }
}

#[test]
fn a_warm_start_does_not_hide_a_new_leading_vector() {
    let mut sigma: Vec<f64> = (0..300).map(|j| 1.0 - f64::from(j) / 400.0).collect();
    with_meter(|meter| {
        assert!(
            (meter.large_svd(&Block::diagonal(300, 300, &sigma), 4).sigma()[0] - 1.0).abs() < 1e-13
        );
        sigma[200] = 1.001;
        let leading = meter.large_svd(&Block::diagonal(300, 300, &sigma), 4);
        assert!((leading.sigma()[0] - 1.001).abs() < 1e-13);
    });
}

#[test]
fn a_matrix_has_its_numerical_rank() {
    let a = Random::new(0).with_spectrum(40, 30, &[5.0, 1.0, 1e-11, 1e-14]);
    assert_eq!(Point::from_matrix(&a, 3).unwrap().rank(), 3);
    assert_eq!(Point::from_matrix(&a, 9).unwrap().rank(), 3);
    assert_eq!(Point::from_matrix(&a, 2).unwrap_err(), Error::RankAboveBound { bound: 2 });
    let broken = Mat::from_fn(5, 5, |i, j| if i + j == 8 { f64::NAN } else { 1.0 });
    assert!(matches!(Point::from_matrix(&broken, 2), Err(Error::NotFinite(_))));
}

#[test]
fn truncated_svd_finds_more_copies_than_its_block_is_wide() {
    for (seed, spread) in (0..).zip([0.0, 1e-13, 1e-11, 1e-9, 1e-7, 1e-5]) {
        let copies = (0..11).map(|j| 2.0 - spread * f64::from(j));
        let sigma: Vec<f64> = copies.chain((0..109).map(|j| 1.5 - 0.01 * f64::from(j))).collect();
        let a = Random::new(seed).with_spectrum(130, 120, &sigma);
        let found = truncated_svd(&a, 13).unwrap().point;
        assert_is_svd(&found);
        assert_eq!(found.rank(), 13);
        assert!(found.sigma().iter().zip(&sigma).all(|(a, b)| (a - b).abs() < 1e-10), "{spread}");
    }
}

#[test]
fn a_large_svd_that_runs_out_of_work_says_so_and_still_descends() {
    // The gaps at the top of this spectrum are about 1e-7.
    let n = 5000;
    let pattern = Pattern::new(n, (0..=n).collect(), (0..n as u32).collect()).unwrap();
    let values: Vec<f64> = (0..n).map(|j| (j as f64 / n as f64).cos()).collect();
    let z = pattern.with_values(values).unwrap();
    with_meter(|meter| {
        let g = meter.large_svd(&z, 1);
        assert_eq!(meter.counts().large_svd_unconverged, 1);
        let slope = g.sigma()[0] * g.u().dot(&z.apply(g.v()));
        assert!((slope - g.norm_squared()).abs() < 1e-13 && slope > 0.9999);
    });
}
