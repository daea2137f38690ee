//! The names that an experiment gives, and those that it refers to.

use crate::support::yaml::Invalid;

/// A name becomes a file name, so it must mean nothing special to a file system or a shell.
pub(crate) fn check_name(name: &str) -> Result<(), Invalid> {
    let plain = name.chars().all(|c| c.is_alphanumeric() || "-_. ".contains(c));
    let bounded = name.starts_with(char::is_alphanumeric) && !name.ends_with(['.', ' ']);
    (plain && bounded && name.len() <= 100).then_some(()).ok_or_else(|| {
        Invalid::new(format!(
            "`{name}` cannot be a file name; start with a letter or digit, and use at most 100 \
             letters, digits, spaces, `-`, `_` and `.`"
        ))
    })
}

pub(crate) fn check_column(name: &str, known: &[String]) -> Result<(), Invalid> {
    let is_known = known.iter().any(|column| column == name);
    is_known.then_some(()).ok_or_else(|| Invalid::unknown("column", name, known))
}

/// `key` is where the `names` stand.
pub(super) fn check_columns<'a>(
    key: &str,
    mut names: impl Iterator<Item = &'a String>,
    known: &[String],
) -> Result<(), Invalid> {
    names.try_for_each(|name| check_column(name, known)).map_err(|e| e.at(key))
}
