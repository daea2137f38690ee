//! The parameters that every problem with a hidden random matrix has.

use lowrank_problems::instances::{Planted, Spectrum};

use crate::support::yaml::Invalid;

/// Declares the parameters of a problem that can hide a random matrix: its own, then that matrix's.
macro_rules! planted_parameters {
    ($name:ident { $(#[$doc:meta] $field:ident: $type:ty $(= $default:expr)?),* }) => {
        #[derive(Deserialize, JsonSchema, Serialize)]
        pub(super) struct $name {
            $(#[$doc] $(#[schemars(extend("default" = $default))])? $field: Option<$type>,)*
            /// The rows of a generated matrix
            rows: Option<usize>,
            /// Its columns
            cols: Option<usize>,
            /// Its rank, if not the rank bound
            true_rank: Option<usize>,
            /// Its condition number; without one, its singular values are uniform on (0, 1)
            cond: Option<f64>,
            /// Gaussian noise, relative to a typical entry
            #[schemars(extend("default" = 0))]
            noise: Option<f64>,
            /// The share of observations that are gross errors
            #[schemars(extend("default" = 0))]
            outliers: Option<f64>,
            /// The weight of a penalty on the singular values, as in `solve`
            #[schemars(extend("default" = 0))]
            penalty: Option<f64>,
        }

        impl $name {
            fn hidden(&self, remedy: &str) -> Result<Hidden, Invalid> {
                let (Some(rows), Some(cols)) = (self.rows, self.cols) else {
                    return Err(Invalid::new(format!("there is no matrix; {remedy}")));
                };
                let spectrum = self.cond.map_or(lowrank_problems::instances::Spectrum::Uniform, lowrank_problems::instances::Spectrum::Geometric);
                let (noise, outliers) = (self.noise.unwrap_or(0.0), self.outliers.unwrap_or(0.0));
                Ok(Hidden { shape: (rows, cols), rank: self.true_rank, spectrum, noise, outliers })
            }
        }
    };
}

pub(super) use planted_parameters;

/// A hidden matrix whose rank, unless given, is the rank bound.
#[derive(Clone, Copy)]
pub(super) struct Hidden {
    pub shape: (usize, usize),
    pub rank: Option<usize>,
    pub spectrum: Spectrum,
    pub noise: f64,
    pub outliers: f64,
}

impl Hidden {
    pub(super) fn planted(&self, bound: usize) -> Result<Planted, Invalid> {
        Ok(Planted::new(self.shape, self.rank.unwrap_or(bound), self.spectrum, self.noise)?
            .with_outliers(self.outliers)?)
    }
}

/// The numbers in a dense problem: its target, its weights and two gradients.
pub(super) fn dense((rows, cols): (usize, usize)) -> f64 {
    4.0 * rows as f64 * cols as f64
}
