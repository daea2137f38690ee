//! Compiling a kernel once for each width of its rows.

/// Runs `$body` with `$known` bound to `$width`, which is a constant in the listed cases.
macro_rules! with_width {
    ($width:expr, [$($n:literal),*], |$lanes:ident, $known:ident| $body:expr) => {
        match $width {
            $($n => $crate::simd::with_lanes!(|$lanes| { let $known: usize = $n; $body }),)*
            $known => $crate::simd::with_lanes!(|$lanes| $body),
        }
    };
}

/// The same for a body that needs `$known` as a `const`. Only the listed widths may occur.
macro_rules! with_const_width {
    ($width:expr, [$($n:literal),*], |$lanes:ident, $known:ident| $body:expr) => {
        match $width {
            $($n => $crate::simd::with_lanes!(|$lanes| { const $known: usize = $n; $body }),)*
            _ => unreachable!("a width that has a kernel"),
        }
    };
}

pub(super) use {with_const_width, with_width};
