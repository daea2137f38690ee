//! Four numbers at a time: AVX2 with FMA where the processor has it, portable code elsewhere.

/// Four neighbours in a padded row.
pub(crate) type Quad = [f64; 4];

/// The vector instructions that the kernels are written in.
pub(super) trait Lanes: Copy {
    fn add(self, a: Quad, b: Quad) -> Quad;
    fn mul(self, a: Quad, b: Quad) -> Quad;
    /// a·b + c.
    fn mul_add(self, a: Quad, b: Quad, c: Quad) -> Quad;
    /// The sum of each of four quads, taken as (q₀ + q₁) + (q₂ + q₃).
    fn sums(self, quads: [Quad; 4]) -> Quad;
}

/// Runs `$body` with `$lanes` bound to the best [`Lanes`] of this processor. Whatever the body
/// calls must be `#[inline(always)]`, or it is compiled without those instructions.
macro_rules! with_lanes {
    (|$lanes:ident| $body:expr) => {{
        #[cfg(target_arch = "x86_64")]
        let result = match pulp::x86::V3::try_new() {
            Some($lanes) => $lanes.vectorize(
                #[inline(always)]
                || $body,
            ),
            None => {
                let $lanes = $crate::kernels::lanes::Portable;
                $body
            }
        };
        #[cfg(not(target_arch = "x86_64"))]
        let result = {
            let $lanes = $crate::kernels::lanes::Portable;
            $body
        };
        result
    }};
}
pub(super) use with_lanes;

/// The instructions that the sparse kernels use on this processor: `avx2+fma` or `portable`.
pub fn simd_level() -> &'static str {
    #[cfg(target_arch = "x86_64")]
    if pulp::x86::V3::is_available() {
        return "avx2+fma";
    }
    "portable"
}

/// Plain arithmetic, which the compiler maps to the vectors that every processor of the target has.
#[derive(Clone, Copy)]
pub(super) struct Portable;

impl Lanes for Portable {
    #[inline(always)]
    fn add(self, a: Quad, b: Quad) -> Quad {
        [a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3]]
    }

    #[inline(always)]
    fn mul(self, a: Quad, b: Quad) -> Quad {
        [a[0] * b[0], a[1] * b[1], a[2] * b[2], a[3] * b[3]]
    }

    #[inline(always)]
    fn mul_add(self, a: Quad, b: Quad, c: Quad) -> Quad {
        self.add(self.mul(a, b), c)
    }

    #[inline(always)]
    fn sums(self, quads: [Quad; 4]) -> Quad {
        quads.map(|q| (q[0] + q[1]) + (q[2] + q[3]))
    }
}

#[cfg(target_arch = "x86_64")]
impl Lanes for pulp::x86::V3 {
    #[inline(always)]
    fn add(self, a: Quad, b: Quad) -> Quad {
        pulp::cast(self.avx._mm256_add_pd(pulp::cast(a), pulp::cast(b)))
    }

    #[inline(always)]
    fn mul(self, a: Quad, b: Quad) -> Quad {
        pulp::cast(self.avx._mm256_mul_pd(pulp::cast(a), pulp::cast(b)))
    }

    #[inline(always)]
    fn mul_add(self, a: Quad, b: Quad, c: Quad) -> Quad {
        pulp::cast(self.fma._mm256_fmadd_pd(pulp::cast(a), pulp::cast(b), pulp::cast(c)))
    }

    #[inline(always)]
    fn sums(self, [a, b, c, d]: [Quad; 4]) -> Quad {
        let ab = self.avx._mm256_hadd_pd(pulp::cast(a), pulp::cast(b));
        let cd = self.avx._mm256_hadd_pd(pulp::cast(c), pulp::cast(d));
        let crossed = self.avx._mm256_permute2f128_pd::<0x21>(ab, cd);
        let straight = self.avx._mm256_blend_pd::<0b1100>(ab, cd);
        pulp::cast(self.avx._mm256_add_pd(crossed, straight))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The kernels are generic, so this is all that differs on a processor without AVX2.
    #[test]
    fn both_sets_of_instructions_do_the_same_arithmetic() {
        #[inline(always)]
        fn results(lanes: impl Lanes) -> [Quad; 2] {
            let (a, b) = ([1.0, 2.0, 3.0, 4.0], [10.0, 20.0, 30.0, 40.0]);
            [lanes.mul_add(a, b, a), lanes.sums([a, b, lanes.add(a, b), lanes.mul(a, b)])]
        }
        let expected = [[11.0, 42.0, 93.0, 164.0], [10.0, 100.0, 110.0, 300.0]];
        assert_eq!(results(Portable), expected);
        assert_eq!(with_lanes!(|lanes| results(lanes)), expected);
    }
}
