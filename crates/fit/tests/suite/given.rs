//! Fits with a rank.

use lowrank_fit::{Choice, Entries, Loss, Options, Units};

use crate::{Table, at, bits, fit, input, on_threads, rank, ratings, rms};

fn tuned(options: &mut Options, bound: usize, offsets: bool) {
    (options.rank, options.penalty, options.offsets) = (rank(bound), Some(Choice::Auto), offsets);
}

#[test]
fn a_chosen_penalty_copes_with_mixed_units() {
    let tiny = fit(input("scales_tiny"), |options| tuned(options, 2, true));
    assert!((at(&tiny.model, (8, 1)) - 1.76).abs() < 0.01, "{}", at(&tiny.model, (8, 1)));

    let scales = fit(input("scales"), |options| {
        tuned(options, 3, false);
        options.holdout = Some(0.2);
    });
    let summary = &scales.summary;
    assert!(
        summary.test_scaled_rmse.unwrap() < 0.8 * summary.baseline_scaled_rmse.unwrap(),
        "{summary}"
    );
}

#[test]
fn everything_chosen_beats_the_column_means_in_any_units() {
    for seed in 0..6 {
        let unit = |j: usize| (1.0 + seed as f64).powi(j as i32 % 5);
        let table = Table::new((80, 10), &[1.0; 2], 0.4, 0.2, seed)
            .mapped(|j, x| unit(j) * (x + 3.0 * j as f64));
        let fit = fit(table.entries(), |options| {
            tuned(options, 1, true);
            options.rank = Some(Choice::Auto);
        });
        let error = |guess: &dyn Fn((usize, usize)) -> f64| {
            rms(table
                .gaps()
                .into_iter()
                .map(|cell| (guess(cell) - table.truth[cell]) / unit(cell.1)))
        };
        let (ours, means) =
            (error(&|cell| at(&fit.model, cell)), error(&|(_, j)| unit(j) * 3.0 * j as f64));
        assert!(ours < 0.5 * means, "seed {seed}: {ours} {means}\n{}", fit.summary);
    }
}

#[test]
fn a_large_mean_does_not_mislead_the_search() {
    let pressure = fit(input("pressure"), |options| {
        tuned(options, 3, false);
        options.holdout = Some(0.1);
    });
    assert!(pressure.summary.test_rmse.unwrap() < 0.2, "{}", pressure.summary);
    for (seed, mean) in (0..).zip([30.0, 1e3, 1e5, -1e7]) {
        let table = Table::new((60, 20), &[1.0; 2], 0.1, 0.25, seed).mapped(|_, x| x + mean);
        let fit = fit(table.entries(), |options| tuned(options, 3, false));
        assert!(
            table.error(&fit.model) < 0.15,
            "{mean}: {}\n{}",
            table.error(&fit.model),
            fit.summary
        );
    }
}

#[test]
fn under_hubers_loss_an_outlier_pulls_no_offset() {
    let fit = fit(input("huber_tiny"), |options| {
        tuned(options, 2, true);
        options.loss = Loss::Huber(1.0);
    });
    for (i, j) in [(0, 5), (5, 0), (7, 7)] {
        let found = at(&fit.model, (i, j));
        assert!((found - 2.0 - (i + j) as f64 / 10.0).abs() < 0.01, "({i}, {j}): {found}");
    }
}

#[test]
fn entries_of_weight_0_count_nowhere() {
    let table = Table::new((40, 30), &[1.0; 2], 0.2, 0.3, 0);
    let is_masked = |i: usize, j: usize| (3 * i + j).is_multiple_of(11);
    let with = |x: f64| {
        Entries::table(40, 30, |i, j| if is_masked(i, j) { x } else { table.shown[(i, j)] })
            .unwrap()
    };
    let weights =
        with(9999.0).matrix().entries().map(|(i, j, _)| f64::from(!is_masked(i, j))).collect();
    let [masked, absent] =
        [with(9999.0).weighted(weights).unwrap(), with(f64::NAN)].map(|entries| {
            let summary = fit(entries, |options| {
                (options.rank, options.offsets, options.holdout) = (rank(2), true, Some(0.2));
            })
            .summary;
            [
                summary.observed as f64,
                summary.train_rmse,
                summary.test_rmse.unwrap(),
                summary.baseline_rmse.unwrap(),
            ]
        });
    assert!(masked.iter().zip(absent).all(|(a, b)| (a - b).abs() < 1e-6), "{masked:?} {absent:?}");
}

/// The best matrix of rank 1 is one diagonal entry, so every start must end at ½(2² + 1²).
#[test]
fn restarts_count_the_starts_at_the_best_value() {
    let entries = Entries::table(3, 3, |i, j| if i == j { 3.0 - i as f64 } else { 0.0 }).unwrap();
    let summary = fit(entries, |options| (options.rank, options.restarts) = (rank(1), 4)).summary;
    assert!((summary.f - 2.5).abs() < 1e-9);
    assert_eq!((summary.starts.len(), summary.starts_at_best), (5, Some(5)));
    assert!(summary.to_string().contains("5 of 5 starts reached the best value"));
}

#[test]
fn restarts_keep_the_best_with_the_same_bits_on_any_threads() {
    let entries = Table::new((25, 20), &[1.0; 6], 0.5, 0.6, 0).entries();
    let [one, three] = [1, 3].map(|threads| {
        let set = |options: &mut Options| {
            (options.rank, options.restarts, options.iterations) = (rank(3), 9, Some(40))
        };
        on_threads(threads, || fit(entries.clone(), set))
    });
    assert!(bits(&one.model) == bits(&three.model) && one.summary.starts == three.summary.starts);
    let starts = &one.summary.starts;
    assert_eq!(one.summary.f, starts.iter().copied().fold(f64::INFINITY, f64::min));
    assert!(starts[1..].iter().any(|&f| f > 1.01 * one.summary.f), "{starts:?}");
}

#[test]
fn a_fit_with_a_rank_has_standard_errors_on_request() {
    let table = Table::new((100, 40), &[1.0; 3], 0.3, 0.4, 0);
    assert!(
        fit(table.entries(), |options| options.rank = rank(3)).model.standard_errors(&[]).is_err()
    );
    // With too low a rank, the errors must grow to match.
    for (bound, least) in [(3, 0.85), (1, 0.95)] {
        let model =
            fit(table.entries(), |options| (options.rank, options.errors) = (rank(bound), true))
                .model;
        assert!(table.coverage(&model) > least && (bound == 1 || table.coverage(&model) < 0.95));
    }
}

#[test]
fn scaled_columns_keep_the_formula_of_a_prediction() {
    let table = Table::new((40, 8), &[1.0; 2], 0.0, 0.2, 1).mapped(|j, x| 10f64.powi(j as i32) * x);
    let model =
        fit(table.entries(), |options| (options.rank, options.units) = (rank(2), Some(Units::Own)))
            .model;
    let (u, sigma, v) = model.svd();
    let product = u.times_diagonal(sigma).times(&v.transpose());
    assert!(
        rms(table
            .gaps()
            .into_iter()
            .map(|cell| (product[cell] - table.truth[cell]) / 10f64.powi(cell.1 as i32)))
            < 1e-8
    );
    assert!((v.transpose_times(v).norm_squared() - 2.0).abs() < 1e-9);
}

/// With little noise, a needless component fades so slowly that the fit would only seem settled.
#[test]
fn a_large_fit_that_has_settled_predicts_as_well_as_its_minimum() {
    for (seed, noise) in (0..).zip([1.0, 1e-4]) {
        let table = Table::new((1500, 800), &[2.0, 1.0, 0.5], noise, 0.9, seed);
        let [settled, minimum] = [None, Some(1e-6)].map(|tolerance| {
            fit(table.entries(), |options| {
                tuned(options, 4, false);
                options.tolerance = tolerance;
            })
        });
        assert_eq!(settled.summary.stop == "settled", noise == 1.0);
        assert_ne!(minimum.summary.stop, "settled");
        let errors = [&settled, &minimum].map(|fit| table.error(&fit.model));
        assert!(errors[0] < 1.01 * errors[1] && errors[0] < noise, "{noise}: {errors:?}");
    }
}

#[test]
fn a_fit_says_whether_it_converged() {
    let entries = Table::new((25, 20), &[1.0; 3], 0.5, 0.6, 0).entries();
    for (rank, iterations) in [None, rank(2)].into_iter().flat_map(|r| [(r, None), (r, Some(1))]) {
        let model = fit(entries.clone(), |o| (o.rank, o.iterations) = (rank, iterations)).model;
        assert_eq!(model.summary_json()["converged"], iterations.is_none());
    }
}

/// Every start finds the one minimum, but those that were perturbed from it are no evidence.
#[test]
fn perturbed_restarts_do_not_count_as_confirmation() {
    let entries = Entries::table(3, 3, |i, j| if i == j { 3.0 - i as f64 } else { 0.0 }).unwrap();
    let summary = fit(entries, |options| (options.rank, options.restarts) = (rank(1), 16)).summary;
    assert!(summary.starts.iter().all(|f| (f - 2.5).abs() < 1e-6), "{:?}", summary.starts);
    assert_eq!((summary.starts.len(), summary.starts_at_best), (17, Some(13)));
}

#[test]
fn the_penalty_for_many_ratings_brings_the_error_down_to_the_noise() {
    let fit = fit(ratings(2000, 2000, 1_300_000), |options| {
        (options.rank, options.penalty) = (rank(8), Some(Choice::Auto));
        (options.offsets, options.holdout) = (true, Some(0.05));
    });
    // The noise is 0.5, and rounding adds a variance of 1/12.
    let (error, noise) = (fit.summary.test_rmse.unwrap(), f64::sqrt(0.25 + 1.0 / 12.0));
    assert!(error < 1.02 * noise, "{error}");
}
