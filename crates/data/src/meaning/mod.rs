//! From lines of fields to a matrix: what each line and column means, whatever the format was.

pub(crate) mod columns;
mod guess;
pub(crate) mod header;
mod labels;
pub(crate) mod layout;
mod listing;
pub(crate) mod names;
mod pairs;
mod roles;
mod table;
mod triplets;

pub use pairs::Pairs;
