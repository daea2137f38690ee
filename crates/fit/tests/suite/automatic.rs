//! The automatic fit.

use std::ops::ControlFlow;

use lowrank_fit::{Entries, Event, Fitter, Units};
use lowrank_problems::Random;

use crate::{Table, at, automatic, bits, cells, fit, input, on_threads, ratings, rms};

#[test]
fn data_of_exactly_low_rank_are_recovered() {
    let cases: [(_, &[f64], _); 6] = [
        ((30, 20), &[1.0; 2], 0.4),
        ((200, 12), &[1.0; 3], 0.15),
        ((15, 120), &[1.0; 2], 0.2),
        ((300, 300), &[1.0; 4], 0.85),
        ((500, 400), &[1.0; 3], 0.93),
        ((80, 60), &[1.0, 1e-2, 1e-4], 0.4),
    ];
    for (seed, (shape, sizes, gaps)) in (0..).zip(cases) {
        let table = Table::new(shape, sizes, 0.0, gaps, seed);
        let fit = automatic(table.entries());
        let error = table.error(&fit.model);
        assert!(error < 1e-7, "{shape:?}: {error:e}\n{}", fit.summary);
        assert_eq!((fit.summary.rank, fit.summary.stop), (sizes.len(), "exact"), "{shape:?}");
    }
}

#[test]
fn the_rank_grows_beyond_the_first_one_tried() {
    let table = Table::new((150, 110), &[1.0; 42], 0.0, 0.05, 1);
    let fit = automatic(table.entries());
    assert!(fit.summary.rank == 42 && table.error(&fit.model) < 1e-6, "{}", fit.summary);
}

/// With r(m + n) unknowns and N entries, least squares at the true rank errs by σ·√(r(m + n)/N).
#[test]
fn noisy_data_give_their_rank_and_honest_intervals() {
    for (seed, (rows, cols, rank, gaps)) in
        (0..).zip([(100, 60, 3, 0.5), (300, 25, 2, 0.2), (40, 150, 4, 0.3)])
    {
        let table = Table::new((rows, cols), &vec![1.0; rank], 0.3, gaps, seed);
        let fit = automatic(table.entries());
        let best = 0.3 * ((rank * (rows + cols)) as f64 / fit.summary.fitted as f64).sqrt();
        let (error, coverage) = (table.error(&fit.model), table.coverage(&fit.model));
        assert!(fit.summary.rank == rank && error < 1.4 * best, "{error} {best}\n{}", fit.summary);
        assert!((0.85..0.95).contains(&coverage), "{coverage}");
        assert_eq!(fit.summary.warnings, [""; 0]);
    }
}

#[test]
fn units_and_the_order_of_rows_change_a_table_only_accordingly() {
    for seed in 0..8 {
        let mut random = Random::new(seed);
        let (rows, cols) = (20 + random.below(60) as usize, 4 + random.below(30) as usize);
        let table = Table::new((rows, cols), &[2.0, 1.0, 0.5], 0.5, 0.2, seed);
        // Whole numbers with a floor give one column a scale to keep to.
        let table = table.mapped(|j, x| if j == 1 && x < 0.5 { 0.0 } else { x });
        let unit = |j| [1.0, -1.0][j % 2] * 10f64.powf(random.uniform(-4.0, 4.0));
        let units: Vec<f64> = (0..cols).map(unit).collect();
        let change = |j: usize, x: f64| units[j] * (x + 100.0 * j as f64);
        let mut order: Vec<usize> = (0..rows).collect();
        order.sort_by_cached_key(|_| random.below(1 << 30));
        let other =
            Entries::table(rows, cols, |i, j| change(j, table.shown[(order[i], j)])).unwrap();

        let (plain, changed) = (automatic(table.entries()).model, automatic(other).model);
        for (i, j) in cells(rows, cols) {
            let expected = change(j, at(&plain, (order[i], j)));
            assert!(
                (at(&changed, (i, j)) - expected).abs() < 1e-5 * units[j].abs(),
                "seed {seed}: ({i}, {j})"
            );
        }
        let error = |model: &lowrank_fit::Model, i| {
            model.standard_errors(&[(Some(i), Some(2))]).unwrap()[0]
        };
        assert!((error(&changed, 0) / error(&plain, order[0]) / units[2].abs() - 1.0).abs() < 1e-5);
    }
}

#[test]
fn a_tiny_table_in_mixed_units_is_filled_rightly() {
    let model = automatic(input("scales_tiny")).model;
    assert!(
        (at(&model, (8, 1)) - 1.76).abs() < 1e-6 && (at(&model, (3, 0)) - 51_000.0).abs() < 1e-2
    );
}

/// Noise and rounding alone leave an error of √(1/4 + 1/12) = 0.58.
#[test]
fn ratings_share_a_scale_and_keep_to_it() {
    for (rows, cols, entries) in [(500, 400, 25_000), (300, 600, 25_000)] {
        let fit = fit(ratings(rows, cols, entries), |options| options.holdout = Some(0.05));
        let summary = &fit.summary;
        assert_eq!((summary.units, summary.range), (Some(Units::Shared), [Some(1.0), Some(5.0)]));
        assert!(
            summary.test_rmse.unwrap() < 0.63 && summary.baseline_rmse.unwrap() > 0.9,
            "{summary}"
        );
        assert!((0.85..0.95).contains(&summary.test_coverage.unwrap()), "{summary}");
        assert!(cells(50, cols).all(|cell| (1.0..=5.0).contains(&at(&fit.model, cell))));
        let mean = fit.entries.matrix().values().iter().sum::<f64>() / entries as f64;
        assert!((fit.model.predict(None, None) - mean).abs() < 0.05);
    }
}

#[test]
fn the_threads_change_no_bit() {
    for entries in
        [ratings(300, 500, 12_000), Table::new((900, 15), &[1.0; 3], 0.5, 0.2, 0).entries()]
    {
        let [one, three] =
            [1, 3].map(|threads| on_threads(threads, || bits(&automatic(entries.clone()).model)));
        assert!(one == three);
    }
}

#[test]
fn a_large_fit_reports_its_error_and_has_the_same_bits_on_any_threads() {
    let entries = ratings(30_000, 300, 1_200_000);
    let [one, three] = [1, 3].map(|threads| {
        on_threads(threads, || fit(entries.clone(), |options| options.iterations = Some(6)))
    });
    let errors = entries.matrix().entries().map(|(i, j, x)| at(&one.model, (i, j)) - x);
    assert!((one.summary.train_rmse - rms(errors)).abs() < 1e-10);
    // The noise with its rounding is 0.58, and the offsets alone leave 0.85.
    assert!(one.summary.train_rmse < 0.6, "{}", one.summary.train_rmse);
    assert_eq!(one.summary.train_rmse, three.summary.train_rmse);
    assert!(one.model.svd().0.view() == three.model.svd().0.view());
}

#[test]
fn weights_count_by_their_ratios() {
    let table = Table::new((80, 12), &[1.0; 2], 0.1, 0.2, 3);
    let spoiled = |i: usize, j: usize| (i + j).is_multiple_of(7);
    let entries =
        Entries::table(80, 12, |i, j| table.shown[(i, j)] + if spoiled(i, j) { 3.0 } else { 0.0 })
            .unwrap();
    let error = |low: f64, high: f64| {
        let weights =
            entries.matrix().entries().map(|(i, j, _)| if spoiled(i, j) { low } else { high });
        table.error(&automatic(entries.clone().weighted(weights.collect()).unwrap()).model)
    };
    assert!(error(1e-3, 1.0) < 0.12 && error(1.0, 1.0) > 0.3);
    assert!((error(1e3, 1e6) - error(1e-3, 1.0)).abs() < 1e-8);
}

#[test]
fn odd_tables_give_finite_predictions() {
    let mut random = Random::new(0);
    for case in 0..300 {
        let (rows, cols) = (1 + random.below(7) as usize, 1 + random.below(7) as usize);
        let (levels, gaps) = (1 + random.below(4) * random.below(40), random.uniform(0.0, 0.9));
        let cell = |i, j| match i + j > 0 && random.uniform(0.0, 1.0) < gaps {
            true => f64::NAN,
            false => f64::from(random.below(levels)),
        };
        let entries = Entries::table(rows, cols, cell).unwrap();
        let fit =
            fit(entries.clone(), |options| options.units = [None, Some(Units::Shared)][case % 2]);
        let again = fit.model.with_rows(&entries).unwrap();
        let size = rms(
            cells(rows + 1, cols + 1).flat_map(|cell| [at(&fit.model, cell), at(&again, cell)])
        );
        assert!(
            size <= 3.0 * f64::from(levels) && fit.summary.f.is_finite(),
            "case {case}: {size}\n{}",
            fit.summary
        );
        assert!(case % 30 > 0 || !fit.page().contains("cannot be drawn"), "case {case}");
    }
}

#[test]
fn an_interrupted_fit_goes_on_where_it_stopped() {
    let entries = ratings(300, 200, 9000);
    let stop_early = |event: Event<'_>| match event {
        Event::Sweep { sweep: 6, .. } => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    };
    let early = Fitter::new(entries.clone()).observe(stop_early).run().unwrap();
    assert_eq!((early.summary.stop, early.summary.iterations), ("interrupted", 6));
    let mut options = early.model.options().clone();
    options.iterations = Some(2);
    let later = Fitter::new(entries).options(options).start(&early.model).run().unwrap();
    assert!(
        later.summary.f < early.summary.f && later.summary.warnings.is_empty(),
        "{}",
        later.summary
    );
}
