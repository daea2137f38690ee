//! The methods and problems that an experiment can name.

mod bayes;
mod catalogue;
mod entries;
mod equation_file;
mod family;
mod files;
mod kinds;
mod methods;
mod preconditioner;
mod program;
mod revisions;
pub(crate) mod schema;
mod sweeps;

pub(crate) use catalogue::Catalogue;
pub use entries::Registry;
pub(crate) use entries::{Engine, Maker, MethodChoice, ProblemChoice};
pub(crate) use equation_file::{EquationFile, Posed};
pub use family::Family;
pub use files::Files;
pub(crate) use program::Program;

impl Registry {
    /// Everything that the `lowrank` command knows.
    pub fn builtin() -> Self {
        Self::with_own(|registry| {
            methods::register(registry);
            kinds::register(registry);
        })
    }
}
