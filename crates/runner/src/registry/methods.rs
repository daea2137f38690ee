//! The built-in methods, and their parameters in YAML.

use lowrank_solver::{
    Als, Crfd, Crfdr, Error, FirstStep, LineSearch, P2gd, P2gdPgd, P2gdr, Pgd, Rcg, Rfd, Rfdr,
    RfdrCg,
};
use serde::{Deserialize, Deserializer, Serialize};

use super::{Nothing, Registry};
use crate::yaml::Invalid;

pub(super) fn register(registry: &mut Registry) {
    registry.method("rfd", |p: &Plain| Ok(Rfd::new(p.search()?)));
    registry.method("rfdr", |p: &Reducing| Ok(Rfdr::new(p.search()?, p.delta)?));
    registry.method("p2gd", |p: &Plain| Ok(P2gd::new(p.search()?)));
    registry.method("p2gdr", |p: &Reducing| Ok(P2gdr::new(p.search()?, p.delta)?));
    registry.method("crfd", |p: &InCone| Ok(Crfd::new(p.search()?, p.cone.into())));
    registry
        .method("crfdr", |p: &ReducingInCone| Ok(Crfdr::new(p.search()?, p.cone.into(), p.delta)?));
    registry.method("pgd", |p: &Plain| Ok(Pgd::new(p.search()?)));
    registry.method("p2gd-pgd", |p: &Reducing| Ok(P2gdPgd::new(p.search()?, p.delta)?));
    registry.method("rfdr-cg", |Nothing {}| Ok(RfdrCg::default()));
    registry.method("rcg", |p: &Plain| Ok(Rcg::new(p.search()?)));
    registry.method("als", |Nothing {}| Ok(Als::default()));
}

/// Declares the parameters of a method: those of the line search, then its own.
macro_rules! parameters {
    ($name:ident { $($field:ident: $type:ty = $default:expr),* }) => {
        #[derive(Deserialize, Serialize)]
        #[serde(default)]
        struct $name {
            alpha: Alpha,
            alpha_min: Option<f64>,
            alpha_max: Option<f64>,
            beta: f64,
            c: f64,
            $($field: $type,)*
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
parameters!(Reducing { delta: f64 = Rfdr::default().delta() });
parameters!(InCone { cone: Cone = Cone::Entry });
parameters!(ReducingInCone { delta: f64 = Rfdr::default().delta(), cone: Cone = Cone::Entry });

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
enum Alpha {
    Exact,
    Bb,
    #[serde(untagged)]
    Fixed(f64),
}

impl<'de> Deserialize<'de> for Alpha {
    fn deserialize<D: Deserializer<'de>>(node: D) -> Result<Self, D::Error> {
        match String::deserialize(node)?.as_str() {
            "exact" => Ok(Self::Exact),
            "bb" => Ok(Self::Bb),
            text => text.parse().map(Self::Fixed).map_err(|_| {
                serde::de::Error::custom(Invalid::unknown(
                    "step",
                    text,
                    &["exact", "bb", "a number"],
                ))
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

#[derive(Clone, Copy, Deserialize, Serialize)]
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
