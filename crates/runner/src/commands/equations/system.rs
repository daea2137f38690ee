//! Finding A, B, C, D and E among a file's variables, or a folder's files.

use std::path::Path;

use lowrank_data::{FileError, Matrices};
use lowrank_equations::System;

use crate::support::console;
use crate::support::error::{Error, Result};

/// What may end the name of a file without being part of it.
const EXTENSIONS: [&str; 8] = ["gz", "mtx", "mm", "npy", "npz", "mat", "csv", "txt"];

struct Finder<'a> {
    path: &'a Path,
    /// `None` if `path` is a folder.
    file: Option<Matrices>,
    names: Vec<String>,
    /// The names that the user gave to some roles.
    chosen: &'a [(String, String)],
}

/// The system at `path`, and a sentence on what it was made of.
pub(super) fn read(path: &Path, chosen: &[(String, String)]) -> Result<(System, String)> {
    let finder = Finder::new(path, chosen)?;
    let [a, b, c] = ["A", "B", "C"].map(|role| finder.required(role));
    let (a, b, c, d, e) = (a?, b?, c?, finder.find("D")?, finder.find("E")?);
    for name in ["Ts", "dt"].into_iter().filter_map(|role| finder.find(role).ok().flatten()) {
        if finder.read(name, Matrices::dense).is_ok_and(|step| step.norm_squared() != 0.0) {
            let remedy = "convert it to continuous time, as d2c does";
            return Err(
                finder.fault(format!("`{name}` makes this a system in discrete time; {remedy}"))
            );
        }
    }
    if let (None, Ok(Some(name))) = (e, finder.find("M")) {
        console::warn(format_args!(
            "`{name}` is not used; if it is the mass matrix, pass --use E={name}"
        ));
    }

    // Matlab writes [] for an E or a D that is absent, and 0 for a D of any shape.
    let mass = e.map(|name| finder.read(name, Matrices::sparse)).transpose()?;
    let mass = mass.filter(|mass| mass.pattern().shape() != (0, 0));
    let feedthrough = d.map(|name| finder.read(name, Matrices::dense)).transpose()?;
    let (dynamics, inputs) = (finder.read(a, Matrices::sparse)?, finder.read(b, Matrices::dense)?);
    let mut outputs = finder.read(c, Matrices::dense)?;
    // A vector can only be one output, however it was saved.
    if outputs.cols() == 1 && inputs.rows() > 1 {
        outputs = outputs.transpose();
    }
    let used = Vec::from_iter([Some(a), Some(b), Some(c), d, e].into_iter().flatten()).join(", ");
    let description = format!(
        "{} has {}, {} and {} (from {used}{}).",
        path.display(),
        console::counted(inputs.rows(), "state"),
        console::counted(inputs.cols(), "input"),
        console::counted(outputs.rows(), "output"),
        if mass.is_none() { "; E is the identity" } else { "" },
    );
    let system = System::new(&dynamics, inputs, outputs, mass.as_ref());
    let feedthrough = feedthrough.into_iter().filter(|d| d.view().norm_max() > 0.0);
    let system = feedthrough.fold(system, |system, d| system?.with_feedthrough(d));
    Ok((system.map_err(|error| Error::input(path, error))?, description))
}

impl<'a> Finder<'a> {
    fn new(path: &'a Path, chosen: &'a [(String, String)]) -> Result<Self> {
        let Ok(entries) = path.read_dir() else {
            let matrices = Matrices::open(path)?;
            let names =
                matrices.names().filter(|name| !name.is_empty()).map(String::from).collect();
            return Ok(Self { path, file: Some(matrices), names, chosen });
        };
        let files = entries.flatten().filter(|entry| entry.path().is_file());
        let names = files.filter_map(|entry| entry.file_name().into_string().ok());
        let mut names = Vec::from_iter(names.filter(|name| !name.starts_with('.')));
        names.sort();
        Ok(Self { path, file: None, names, chosen })
    }

    /// The name that plays a `role` such as A: `A`, or else one like `a`, `sys.A` or `rail_A.mtx`.
    fn find(&self, role: &str) -> Result<Option<&str>> {
        if let Some((_, name)) = self.chosen.iter().rfind(|(own, _)| own == role) {
            return Ok(Some(name));
        }
        let separators: &[char] = if self.file.is_some() { &['.'] } else { &['.', '_', '-'] };
        let plays = |name: &&str| {
            let mut parts = name.rsplit(separators);
            let last =
                parts.find(|part| !EXTENSIONS.iter().any(|known| known.eq_ignore_ascii_case(part)));
            last.is_some_and(|last| last.eq_ignore_ascii_case(role))
        };
        match Vec::from_iter(self.names.iter().map(String::as_str).filter(plays))[..] {
            [] => Ok(None),
            [only] => Ok(Some(only)),
            ref several => match several.iter().find(|&&name| name == role) {
                Some(&exact) => Ok(Some(exact)),
                None => {
                    let (all, remedy) =
                        (several.join(", "), format!("--use {role}={}", several[0]));
                    Err(self.fault(format!("{role} could be any of {all}; choose as in {remedy}")))
                }
            },
        }
    }

    fn required(&self, role: &str) -> Result<&str> {
        self.find(role)?.ok_or_else(|| {
            let remedy = match (&self.names[..], self.find("K")) {
                ([], _) => "give one .mat or .npz file with A, B and C, or a folder with a file for each".into(),
                (_, Ok(Some(_))) if role == "A" => {
                    "write M·q″ + D·q′ + K·q = F·u as A = [0 I; −K −D], E = [I 0; 0 M] and B = [0; F]".into()
                }
                (names, _) => format!("name it as in --use {role}=NAME, from {}", names[..names.len().min(20)].join(", ")),
            };
            self.fault(format!("there is no {role}; {remedy}"))
        })
    }

    fn read<T>(
        &self,
        name: &str,
        form: fn(&Matrices, Option<&str>) -> Result<T, FileError>,
    ) -> Result<T> {
        Ok(match &self.file {
            Some(matrices) => form(matrices, Some(name))?,
            None => form(&Matrices::open(&self.path.join(name))?, None)?,
        })
    }

    fn fault(&self, cause: String) -> Error {
        FileError::new(self.path, None, cause).into()
    }
}
