//! A fault in an experiment, and the way to it.

use std::fmt::{self, Display};

use serde::de::{Expected, Unexpected};

/// One step from a YAML node to a child.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Step {
    Key(String),
    Index(usize),
}

/// A value in an experiment file that cannot be used. The harness adds the file and the line.
#[derive(Clone, Debug, PartialEq)]
pub struct Invalid {
    path: Vec<Step>,
    message: String,
}

impl Invalid {
    /// A fault, described by its cause and its remedy.
    pub fn new(message: impl Display) -> Self {
        Self { path: Vec::new(), message: message.to_string() }
    }

    /// Says that the fault lies under `key`.
    #[must_use]
    pub fn at(mut self, key: &str) -> Self {
        self.path.insert(0, Step::Key(key.into()));
        self
    }

    pub(crate) fn at_index(mut self, index: usize) -> Self {
        self.path.insert(0, Step::Index(index));
        self
    }

    /// `found` is none of the `known` names of this `kind`.
    pub(crate) fn unknown(kind: &str, found: &str, known: &[impl AsRef<str>]) -> Self {
        let known: Vec<&str> = known.iter().map(AsRef::as_ref).collect();
        let distance = |name: &str| strsim::damerau_levenshtein(&found.to_lowercase(), name);
        let closest = known.iter().min_by_key(|name| distance(name));
        let near = |name: &&&str| distance(name) <= 1 + found.len() / 4 || name.starts_with(found);
        let choices = match known.is_empty() {
            true => "none is allowed here".into(),
            false => format!("choose from: {}", known.join(", ")),
        };
        Self::new(match closest.filter(near) {
            Some(name) => format!("unknown {kind} `{found}`; did you mean `{name}`? ({choices})"),
            None => format!("unknown {kind} `{found}`; {choices}"),
        })
    }

    pub(super) fn is_unknown_key(&self) -> bool {
        self.message.starts_with("unknown key")
    }

    pub(crate) fn path(&self) -> &[Step] {
        &self.path
    }
}

/// Fails with a fault under `key`.
pub(crate) fn refuse<T>(key: &str, message: impl Display) -> Result<T, Invalid> {
    Err(Invalid::new(message).at(key))
}

/// Refuses the first of these `keys` that is given.
pub(crate) fn refuse_given(keys: &[(&str, bool)], message: &str) -> Result<(), Invalid> {
    keys.iter().find(|(_, given)| *given).map_or(Ok(()), |(key, _)| refuse(key, message))
}

impl Display for Invalid {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (depth, step) in self.path.iter().enumerate() {
            match step {
                Step::Key(key) => write!(out, "{}{key}", if depth == 0 { "" } else { "." })?,
                Step::Index(index) => write!(out, "[{index}]")?,
            }
        }
        write!(out, "{}{}", if self.path.is_empty() { "" } else { ": " }, self.message)
    }
}

impl std::error::Error for Invalid {}

impl From<lowrank_solver::Error> for Invalid {
    fn from(error: lowrank_solver::Error) -> Self {
        match error {
            lowrank_solver::Error::Parameter { name, .. } => Self::new(error).at(name),
            _ => Self::new(error),
        }
    }
}

impl serde::de::Error for Invalid {
    fn custom<T: Display>(message: T) -> Self {
        Self::new(message)
    }

    fn invalid_type(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        let expected = expected.to_string();
        let expected = match expected.as_str() {
            "f64" => "a number such as 0.5 or 1e-8",
            "u32" | "u64" | "usize" => "a whole number that is not negative",
            "a string" | "path string" => "text",
            "a boolean" => "true or false",
            other if other.starts_with("struct") => "`key: value` pairs",
            other => other,
        };
        let found = match found {
            Unexpected::Unit => "nothing".into(),
            Unexpected::Seq => "a list".into(),
            Unexpected::Map => "`key: value` pairs".into(),
            Unexpected::Str(text) if text.parse::<f64>().is_ok() => {
                format!("the text `{text}`; remove its quotes")
            }
            Unexpected::Str(text) => format!("`{text}`"),
            other => other.to_string(),
        };
        Self::new(format!("expected {expected}, found {found}"))
    }

    fn invalid_value(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        Self::invalid_type(found, expected)
    }

    fn unknown_variant(found: &str, known: &'static [&'static str]) -> Self {
        Self::unknown("value", found, known)
    }

    fn missing_field(key: &'static str) -> Self {
        Self::new(format!("`{key}` is missing; add it"))
    }
}
