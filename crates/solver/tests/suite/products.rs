//! The dense and sparse kernels against sums written out.

use faer::{Mat, MatRef};
use lowrank_solver::{Block, Factors, Operator, Pattern};

use crate::Random;

fn naive(a: MatRef<f64>, b: MatRef<f64>) -> Mat<f64> {
    Mat::from_fn(a.nrows(), b.ncols(), |i, j| (0..a.ncols()).map(|l| a[(i, l)] * b[(l, j)]).sum())
}

#[track_caller]
fn assert_close(found: &Block, expected: &Mat<f64>) {
    assert!((found.view() - expected).norm_max() < 1e-11);
    // Whole rows are summed here, so this also sees any dirt in their padding.
    assert!((found.norm_squared().sqrt() - expected.norm_l2()).abs() < 1e-10);
}

#[track_caller]
fn assert_operator(z: &dyn Operator, dense: &Mat<f64>, u: &Block, v: &Block) {
    let (zv, ztu) = (naive(dense.as_ref(), v.view()), naive(dense.transpose(), u.view()));
    assert_close(&z.apply(v), &zv);
    assert_close(&z.apply_transpose(u), &ztu);
    let both = z.apply_both(v, u);
    assert_close(&both.0, &zv);
    assert_close(&both.1, &ztu);
}

#[test]
fn sparse_passes_are_right_at_every_rank() {
    for rank in 0..=100 {
        let mut random = Random::new(rank as u64);
        let (rows, cols) =
            if rank == 5 { (600, 300) } else { (random.size(1, 30), random.size(1, 30)) };
        let (mut starts, mut columns) = (vec![0], Vec::new());
        for _ in 0..rows {
            let density = random.size(0, 4);
            columns.extend((0..cols as u32).filter(|_| random.size(1, 4) <= density));
            starts.push(columns.len());
        }
        let pattern = Pattern::new(cols, starts, columns).unwrap();
        let (u, v) = (random.block(rows, rank), random.block(cols, rank));

        let product = naive(u.view(), v.view().transpose());
        let (values, count) =
            pattern.sample(Factors::new(&u, &v).unwrap(), |range, _| range.len() as f64);
        assert_eq!(count, pattern.entries() as f64);
        let mut dense = Mat::zeros(rows, cols);
        for (cell, &value) in pattern.positions().zip(values.iter()) {
            assert!((value - product[cell]).abs() < 1e-13);
            dense[cell] = value;
        }
        assert_operator(&pattern.with_values(values).unwrap(), &dense, &u, &v);
    }
}

#[test]
fn dense_products_are_right_at_every_rank() {
    for rank in 0..=70 {
        let mut random = Random::new(rank as u64);
        let (rows, cols) =
            if rank == 5 { (900, 170) } else { (random.size(1, 70), random.size(1, 70)) };
        let (u, v) = (random.block(rows, rank), random.block(cols, rank));
        assert_close(
            &Factors::new(&u, &v).unwrap().to_dense(),
            &naive(u.view(), v.view().transpose()),
        );
        let z = random.matrix(rows, cols);
        assert_operator(&z, &z, &u, &v);
        assert_operator(&Block::from(z.as_ref()), &z, &u, &v);
    }
}

#[test]
fn a_mutable_view_writes_to_the_right_place() {
    let mut block = Block::zeros(2, 3);
    block.view_mut()[(0, 2)] = 1.0;
    assert_eq!([block.row(0), block.row(1)], [[0.0, 0.0, 1.0], [0.0; 3]]);
}

#[test]
fn an_invalid_pattern_is_refused() {
    let cases: [(&[usize], &[u32]); 5] =
        [(&[], &[]), (&[0, 2], &[0]), (&[0, 2, 1], &[0]), (&[0, 2], &[1, 1]), (&[0, 1], &[3])];
    for (starts, columns) in cases {
        assert!(Pattern::new(3, starts.into(), columns.into()).is_err());
    }
}
