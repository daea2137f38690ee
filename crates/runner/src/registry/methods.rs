//! The built-in methods, and their parameters in YAML.

use lowrank_solver::{
    Als, Crfd, Crfdr, Error, FirstStep, Hrtr, Irls, Lbfgs, LineSearch, P2gd, P2gdPgd, P2gdr, Pgd,
    Rcg, Rfd, Rfdr, RfdrCg, RfdrGn, Varpro,
};
use schemars::{JsonSchema, json_schema};
use serde::{Deserialize, Deserializer, Serialize, de};

use super::entries::{Nothing, Registry};
use crate::support::yaml::Invalid;

#[rustfmt::skip]
pub(super) fn register(registry: &mut Registry) {
    registry.method("rfdr-gn", "rfdr-cg, and Gauss–Newton steps when that is slow; the one for solving",
        |p: Ours| Ok(RfdrGn::default().fresh_start(p.fresh_start)));
    registry.method("rfdr-cg", "conjugate gradients or L-BFGS, with RFDR's guarantee",
        |p: Ours| Ok(RfdrCg::default().fresh_start(p.fresh_start)));
    registry.method("rfd", "retraction-free descent; can end in an apocalypse",
        |p: Plain| Ok(Rfd::new(p.search()?)));
    registry.method("rfdr", "RFD with a rank reduction; guaranteed",
        |p: Reducing| Ok(Rfdr::new(p.search()?, p.delta)?));
    registry.method("p2gd", "projected-projected gradient descent; can end in an apocalypse",
        |p: Plain| Ok(P2gd::new(p.search()?)));
    registry.method("p2gdr", "P²GD with rank reductions; guaranteed",
        |p: Reducing| Ok(P2gdr::new(p.search()?, p.delta)?));
    registry.method("crfd", "RFD without large SVDs; can end in an apocalypse",
        |p: InCone| Ok(Crfd::new(p.search()?, p.cone.into())));
    registry.method("crfdr", "CRFD with a rank reduction; guaranteed",
        |p: ReducingInCone| Ok(Crfdr::new(p.search()?, p.cone.into(), p.delta)?));
    registry.method("pgd", "projected gradient descent; guaranteed",
        |p: Plain| Ok(Pgd::new(p.search()?)));
    registry.method("p2gd-pgd", "P²GD, and PGD while a singular value is small; guaranteed",
        |p: Reducing| Ok(P2gdPgd::new(p.search()?, p.delta)?));
    registry.method("rcg", "Riemannian conjugate gradients; a baseline",
        |p: Plain| Ok(Rcg::new(p.search()?)));
    registry.method("als", "alternating least squares, for a quadratic f; a baseline",
        |Nothing {}| Ok(Als::default()));
    registry.method("lbfgs", "L-BFGS on the two factors; a baseline",
        |Nothing {}| Ok(Lbfgs::default()));
    registry.method("hrtr", "a trust region on the factors, which also leaves saddles; guaranteed",
        |p: TrustRegion| Ok(Hrtr::new(p.gamma, p.gamma_c, p.eta)?));
    registry.method("varpro", "damped variable projection, for banded gaps; a baseline",
        |Nothing {}| Ok(Varpro::default()));
    registry.method("irls", "iteratively reweighted least squares, for few entries; a baseline",
        |Nothing {}| Ok(Irls::default()));
}

#[derive(Deserialize, JsonSchema, Serialize)]
#[serde(default)]
struct Ours {
    /// Whether the method may leave the given start for a better one of its own
    fresh_start: bool,
}

impl Default for Ours {
    fn default() -> Self {
        Self { fresh_start: true }
    }
}

#[derive(Deserialize, JsonSchema, Serialize)]
#[serde(default)]
struct TrustRegion {
    /// The first radius, over the norm of the gradient or the size of the least eigenvalue
    gamma: f64,
    /// The factor by which the radius of a rejected step shrinks
    gamma_c: f64,
    /// The share of the model's decrease that a step must deliver
    eta: f64,
}

impl Default for TrustRegion {
    fn default() -> Self {
        Self { gamma: 1.0, gamma_c: 0.5, eta: 0.1 }
    }
}

/// Declares the parameters of a method: those of the line search, then its own.
macro_rules! parameters {
    ($name:ident { $(#[$doc:meta] $field:ident: $type:ty = $default:expr),* }) => {
        #[derive(Deserialize, JsonSchema, Serialize)]
        #[serde(default)]
        struct $name {
            /// The first trial step: a number, `exact` or `bb`
            #[schemars(schema_with = "Alpha::schema")]
            alpha: Alpha,
            /// The least step that `exact` or `bb` may choose
            #[schemars(extend("default" = LineSearch::default().bounds().0))]
            alpha_min: Option<f64>,
            /// The greatest step that `exact` or `bb` may choose
            #[schemars(extend("default" = LineSearch::default().bounds().1))]
            alpha_max: Option<f64>,
            /// The factor by which a rejected step shrinks
            beta: f64,
            /// The share of the promised decrease that a step must deliver
            c: f64,
            $(#[$doc] $field: $type,)*
        }

        impl Default for $name {
            fn default() -> Self {
                let search = LineSearch::default();
                let (alpha, alpha_min, alpha_max) = (Alpha::Exact, None, None);
                Self { alpha, alpha_min, alpha_max, beta: search.beta(), c: search.c(), $($field: $default,)* }
            }
        }

        impl $name {
            fn search(&self) -> Result<LineSearch, Error> {
                let search = LineSearch::new(self.alpha, self.beta, self.c)?;
                let (min, max) = search.bounds();
                search.within(self.alpha_min.unwrap_or(min), self.alpha_max.unwrap_or(max))
            }
        }
    };
}

parameters!(Plain {});
parameters!(Reducing {
    /// Singular values up to this count as small
    delta: f64 = Rfdr::default().delta()
});
parameters!(InCone {
    /// The part of −∇f to step along below the rank bound
    cone: Cone = Cone::Entry
});
parameters!(ReducingInCone {
    /// Singular values up to this count as small
    delta: f64 = Rfdr::default().delta(),
    /// The part of −∇f to step along below the rank bound
    cone: Cone = Cone::Entry
});

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
enum Alpha {
    Exact,
    Bb,
    #[serde(untagged)]
    Fixed(f64),
}

impl Alpha {
    fn schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
        json_schema!({"anyOf": [{"type": "number"}, {"enum": ["exact", "bb"]}]})
    }
}

impl<'de> Deserialize<'de> for Alpha {
    fn deserialize<D: Deserializer<'de>>(node: D) -> Result<Self, D::Error> {
        match String::deserialize(node)?.as_str() {
            "exact" => Ok(Self::Exact),
            "bb" => Ok(Self::Bb),
            text => text.parse().map(Self::Fixed).map_err(|_| {
                de::Error::custom(Invalid::unknown("step", text, &["exact", "bb", "a number"]))
            }),
        }
    }
}

impl From<Alpha> for FirstStep {
    fn from(alpha: Alpha) -> Self {
        match alpha {
            Alpha::Exact => Self::Exact,
            Alpha::Bb => Self::BarzilaiBorwein,
            Alpha::Fixed(alpha) => Self::Fixed(alpha),
        }
    }
}

#[derive(Clone, Copy, Deserialize, JsonSchema, Serialize)]
#[serde(rename_all = "lowercase")]
enum Cone {
    Entry,
    Row,
    Column,
}

impl From<Cone> for lowrank_solver::Cone {
    fn from(cone: Cone) -> Self {
        match cone {
            Cone::Entry => Self::Entry,
            Cone::Row => Self::Row,
            Cone::Column => Self::Column,
        }
    }
}
