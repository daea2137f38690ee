//! The built-in methods, and their parameters in YAML.

use lowrank_solver::{Error, LineSearch, P2gd, P2gdr, Rfd, Rfdr};
use serde::{Deserialize, Serialize};

use super::Registry;

pub(super) fn register(registry: &mut Registry) {
    registry.method("rfd", |p: &Plain| Ok(Rfd::new(p.search()?)));
    registry.method("rfdr", |p: &Reducing| Ok(Rfdr::new(p.search()?, p.delta)?));
    registry.method("p2gd", |p: &Plain| Ok(P2gd::new(p.search()?)));
    registry.method("p2gdr", |p: &Reducing| Ok(P2gdr::new(p.search()?, p.delta)?));
}

/// Declares the parameters of a method: those of the line search, then its own.
macro_rules! parameters {
    ($name:ident { $($field:ident: $type:ty = $default:expr),* }) => {
        #[derive(Deserialize, Serialize)]
        #[serde(default)]
        struct $name {
            alpha: f64,
            beta: f64,
            c: f64,
            $($field: $type,)*
        }

        impl Default for $name {
            fn default() -> Self {
                let search = LineSearch::default();
                Self { alpha: search.alpha(), beta: search.beta(), c: search.c(), $($field: $default,)* }
            }
        }

        impl $name {
            fn search(&self) -> Result<LineSearch, Error> {
                LineSearch::new(self.alpha, self.beta, self.c)
            }
        }
    };
}

parameters!(Plain {});
parameters!(Reducing { delta: f64 = Rfdr::default().delta() });
