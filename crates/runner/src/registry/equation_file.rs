//! An equation in a YAML file, which the command `equation` and the problem `equation` both read.

use std::collections::HashMap;
use std::path::Path;

use lowrank_data::{Matrices, Matrix, SparseMatrix};
use lowrank_equations::{Equation, Term};
use lowrank_solver::{Block, Error};
use serde::Deserialize;

use super::files::Files;
use crate::support::yaml::Invalid;

#[derive(Deserialize)]
pub(crate) struct EquationFile {
    terms: Vec<TermEntry>,
    left: String,
    right: Option<String>,
    preconditioner: Option<Vec<TermEntry>>,
    pub tolerance: Option<f64>,
    pub rank: Option<usize>,
}

/// scale·A·X·Bᵀ, with the identity for a matrix that is left out.
#[derive(Deserialize)]
struct TermEntry {
    a: Option<String>,
    b: Option<String>,
    scale: Option<f64>,
}

/// A and B, where `None` is the identity.
pub(crate) type Pair = [Option<SparseMatrix>; 2];

/// An equation, with the matrices that it is made of.
pub(crate) struct Posed {
    pub terms: Vec<Pair>,
    pub factors: [Block; 2],
    pub equation: Equation,
}

impl Posed {
    pub(crate) fn new(terms: Vec<Pair>, factors: [Block; 2]) -> Result<Self, Invalid> {
        let [left, right] = factors.clone();
        let equation = Equation::new(&borrowed(&terms), left, right).map_err(Invalid::new)?;
        Ok(Self { terms, factors, equation })
    }

    /// Each coefficient under a name such as `term-1-a`, with the identity written out.
    pub(crate) fn named_terms(&self) -> Result<Vec<(String, Matrix)>, Error> {
        let places = (0..self.terms.len()).flat_map(|k| [(k, 0), (k, 1)]);
        let named = |(k, side): (usize, usize)| {
            let matrix = scaled(self.terms[k][side].as_ref(), 1.0, self.factors[side].rows())?;
            Ok((format!("term-{}-{}", k + 1, ["a", "b"][side]), Matrix::Sparse(matrix)))
        };
        places.map(named).collect()
    }
}

fn borrowed(terms: &[Pair]) -> Vec<Term<'_>> {
    terms.iter().map(|[a, b]| (a.as_ref(), b.as_ref())).collect()
}

impl EquationFile {
    /// Reads its matrices, whose paths start at this `folder` among the `files`.
    pub(crate) fn pose(&self, files: &Files, folder: &Path) -> Result<Posed, Invalid> {
        let mut reader = Reader { files, folder, opened: HashMap::new() };
        let left = reader.dense(&self.left).map_err(|e| e.at("left"))?;
        let right = self.right.as_ref().map_or_else(|| Ok(left.clone()), |name| reader.dense(name));
        let (rows, right) = (left.rows(), right.map_err(|e| e.at("right"))?);
        let terms = reader.terms(&self.terms, rows).map_err(|e| e.at("terms"))?;
        let mut posed = Posed::new(terms, [left, right])?;
        if let Some(entries) = &self.preconditioner {
            let nearby = reader.terms(entries, rows).map_err(|e| e.at("preconditioner"))?;
            let equation = posed.equation.with_preconditioner(&borrowed(&nearby));
            posed.equation = equation.map_err(|error| Invalid::new(error).at("preconditioner"))?;
        }
        Ok(posed)
    }
}

/// Finds matrices by names such as `a.mtx`, `model.mat:A` and, for a transpose, `model.mat:C'`.
struct Reader<'a> {
    files: &'a Files,
    folder: &'a Path,
    opened: HashMap<String, Matrices>,
}

impl Reader<'_> {
    fn terms(&mut self, entries: &[TermEntry], rows: usize) -> Result<Vec<Pair>, Invalid> {
        let mut term = |TermEntry { a, b, scale }: &TermEntry| {
            let mut read = |key, name: &Option<String>| {
                name.as_ref().map(|name| self.sparse(name).map_err(|e| e.at(key))).transpose()
            };
            let (a, b) = (read("a", a)?, read("b", b)?);
            let Some(scale) = *scale else { return Ok([a, b]) };
            let a = scaled(a.as_ref(), scale, rows).map_err(|e| Invalid::new(e).at("scale"))?;
            Ok::<_, Invalid>([Some(a), b])
        };
        let numbered = entries.iter().enumerate();
        numbered.map(|(k, entry)| term(entry).map_err(|e| e.at_index(k))).collect()
    }

    fn sparse(&mut self, name: &str) -> Result<SparseMatrix, Invalid> {
        let (matrices, variable, is_transposed) = self.open(name)?;
        let matrix = matrices.sparse(variable).map_err(Invalid::new)?;
        Ok(if is_transposed { matrix.transpose()? } else { matrix })
    }

    fn dense(&mut self, name: &str) -> Result<Block, Invalid> {
        let (matrices, variable, is_transposed) = self.open(name)?;
        let matrix = matrices.dense(variable).map_err(Invalid::new)?;
        Ok(if is_transposed { matrix.transpose() } else { matrix })
    }

    fn open<'n>(&mut self, name: &'n str) -> Result<(&Matrices, Option<&'n str>, bool), Invalid> {
        let (name, is_transposed) =
            name.strip_suffix('\'').map_or((name, false), |name| (name, true));
        // The colon of a Windows drive has a separator after it.
        let split = name.rsplit_once(':').filter(|(_, variable)| !variable.contains(['/', '\\']));
        let (file, variable) =
            split.map_or((name, None), |(file, variable)| (file, Some(variable)));
        if !self.opened.contains_key(file) {
            let path = self.files.path(&self.folder.join(file).to_string_lossy())?;
            self.opened.insert(file.into(), Matrices::open(&path).map_err(Invalid::new)?);
        }
        let matrices = &self.opened[file];
        if variable.is_none() && matrices.names().count() > 1 {
            let names = Vec::from_iter(matrices.names()).join(", ");
            return Err(Invalid::new(format!(
                "write `{file}:NAME`, with one of its variables: {names}"
            )));
        }
        Ok((matrices, variable, is_transposed))
    }
}

/// `scale` times the `matrix`, or times the identity with so many `rows`.
fn scaled(matrix: Option<&SparseMatrix>, scale: f64, rows: usize) -> Result<SparseMatrix, Error> {
    match matrix {
        Some(a) => {
            SparseMatrix::new(a.pattern().clone(), a.values().iter().map(|x| scale * x).collect())
        }
        None => SparseMatrix::from_triplets(
            (rows, rows),
            (0..rows as u32).map(|i| (i, i, scale)).collect(),
        ),
    }
}
