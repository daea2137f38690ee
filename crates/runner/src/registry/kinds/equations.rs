//! Matrix equations, and their parameters in YAML.

use std::path::Path;
use std::sync::Arc;

use lowrank_data::{Matrix, SparseMatrix, check_memory};
use lowrank_problems::instances::{Elliptic, diffusion};
use lowrank_problems::{Instance, Random, Sylvester};
use lowrank_solver::{Block, Error, LowRank};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::given::{in_range, only};
use crate::registry::equation_file::{EquationFile, Pair, Posed};
use crate::registry::{Family, Files, Registry};
use crate::support::yaml::{self, Document, Invalid};

pub(super) fn register(registry: &mut Registry) {
    registry.problem("lyapunov", "the equation A·X·Eᵀ + E·X·Aᵀ = F·Fᵀ", lyapunov);
    registry.problem("sylvester", "the equation A·X + X·B = L·Rᵀ", sylvester);
    registry.problem("equation", "the equation Σ A·X·Bᵀ = F·Gᵀ, of any number of terms", equation);
}

const DEFAULT_COND: f64 = 100.0;

#[derive(Clone, Copy, Default, Deserialize, JsonSchema, Serialize)]
#[serde(rename_all = "lowercase")]
enum Form {
    #[default]
    Residual,
    Energy,
}

impl Form {
    fn instance(self, f: Sylvester) -> Result<Instance, Invalid> {
        Ok(Instance::from(match self {
            Self::Residual => f,
            Self::Energy => f.in_energy_norm().map_err(|error| match error {
                Error::Unsuited(need) => Invalid::new(format!("this needs {need}")).at("form"),
                other => other.into(),
            })?,
        }))
    }

    fn of_terms(self, terms: Vec<Pair>, [left, right]: [Block; 2]) -> Result<Instance, Invalid> {
        self.instance(Sylvester::with_terms(terms, LowRank::new(left, right)?)?)
    }

    /// The family of one equation.
    fn family(self, posed: Posed) -> Result<Family, Invalid> {
        let (instance, posed) =
            (self.of_terms(posed.terms.clone(), posed.factors.clone())?, Arc::new(posed));
        Ok(Family::fixed(instance).posing(move |_| Ok(posed.clone())))
    }
}

/// A·X + X·B = left·rightᵀ.
#[derive(Clone)]
struct TwoTerms {
    coefficients: [SparseMatrix; 2],
    factors: [Block; 2],
}

impl TwoTerms {
    fn lyapunov(a: SparseMatrix, factor: Block) -> Result<Self, Invalid> {
        let transposed = a.transpose()?;
        Ok(Self { coefficients: [a, transposed], factors: [factor.clone(), factor] })
    }

    fn instance(self, form: Form) -> Result<Instance, Invalid> {
        let Self { coefficients: [a, b], factors: [left, right] } = self;
        form.instance(Sylvester::new(a, b, LowRank::new(left, right)?)?)
    }

    fn posed(self) -> Result<Arc<Posed>, Invalid> {
        let [a, b] = self.coefficients;
        Posed::new(vec![[Some(a), None], [None, Some(b.transpose()?)]], self.factors).map(Arc::new)
    }

    fn family(self, form: Form) -> Result<Family, Invalid> {
        Ok(Family::fixed(self.clone().instance(form)?).posing(move |_| self.clone().posed()))
    }
}

#[derive(Deserialize, JsonSchema, Serialize)]
struct Lyapunov {
    /// The file of A
    a: Option<String>,
    /// The file of E; by default it is the identity
    e: Option<String>,
    /// The file of F
    factor: Option<String>,
    /// The size of a generated equation
    rows: Option<usize>,
    /// The rank of its right-hand side
    #[schemars(extend("default" = 1))]
    rhs_rank: Option<usize>,
    /// The condition number of its coefficients
    #[schemars(extend("default" = DEFAULT_COND))]
    cond: Option<f64>,
    /// What is minimised; `energy` needs symmetric positive definite coefficients
    #[serde(default)]
    form: Form,
}

fn lyapunov(p: Lyapunov, files: &Files) -> Result<Family, Invalid> {
    if p.a.is_some() {
        only(&p, &["a", "e", "factor", "form"])?;
        let (a, factor) = (sparse(files, "a", &p.a)?, dense(files, "factor", &p.factor)?);
        if p.e.is_none() {
            return TwoTerms::lyapunov(a, factor)?.family(p.form);
        }
        let (a, e) = (Some(a), Some(sparse(files, "e", &p.e)?));
        let terms = vec![[a.clone(), e.clone()], [e, a]];
        return p.form.family(Posed::new(terms, [factor.clone(), factor])?);
    }
    let (Some(rows), None) = (p.rows, p.factor.or(p.e)) else {
        return Err(Invalid::new(
            "give the files `a` and `factor`, or `rows` to generate an equation",
        ));
    };
    let adapt = |TwoTerms { coefficients: [a, _], factors: [f, _] }| TwoTerms::lyapunov(a, f);
    generated((rows, rows), p.rhs_rank, p.cond, p.form, adapt)
}

#[derive(Deserialize, JsonSchema, Serialize)]
struct General {
    /// The file of A
    a: Option<String>,
    /// The file of B
    b: Option<String>,
    /// The file of L
    left: Option<String>,
    /// The file of R
    right: Option<String>,
    /// The rows of X in a generated equation
    rows: Option<usize>,
    /// Its columns
    cols: Option<usize>,
    /// The rank of its right-hand side
    #[schemars(extend("default" = 1))]
    rhs_rank: Option<usize>,
    /// The condition number of its coefficients
    #[schemars(extend("default" = DEFAULT_COND))]
    cond: Option<f64>,
    /// What is minimised; `energy` needs symmetric positive definite coefficients
    #[serde(default)]
    form: Form,
}

fn sylvester(p: General, files: &Files) -> Result<Family, Invalid> {
    if p.a.is_some() {
        only(&p, &["a", "b", "left", "right", "form"])?;
        let coefficients = [sparse(files, "a", &p.a)?, sparse(files, "b", &p.b)?];
        let factors = [dense(files, "left", &p.left)?, dense(files, "right", &p.right)?];
        return TwoTerms { coefficients, factors }.family(p.form);
    }
    let (Some(rows), Some(cols), None) = (p.rows, p.cols, p.b.or(p.left).or(p.right)) else {
        let remedy = "give the files `a`, `b`, `left` and `right`, or `rows` and `cols` to generate an equation";
        return Err(Invalid::new(remedy));
    };
    generated((rows, cols), p.rhs_rank, p.cond, p.form, Ok)
}

/// Diffusion coefficients, and Gaussian factors for the right-hand side.
fn generated(
    (rows, cols): (usize, usize),
    rhs_rank: Option<usize>,
    cond: Option<f64>,
    form: Form,
    adapt: fn(TwoTerms) -> Result<TwoTerms, Invalid>,
) -> Result<Family, Invalid> {
    let (rhs_rank, cond) = (rhs_rank.unwrap_or(1), cond.unwrap_or(DEFAULT_COND));
    Error::require(rhs_rank >= 1, "rhs_rank", 0.0, "at least 1")?;
    diffusion(1, cond)?;
    let generate = move |seed| {
        let mut random = Random::new(seed);
        let factors = [rows, cols].map(|side| random.gaussian_block(side, rhs_rank));
        adapt(TwoTerms { coefficients: [diffusion(rows, cond)?, diffusion(cols, cond)?], factors })
    };
    let numbers =
        move |rank| Ok((rows as f64 + cols as f64) * 8.0 * (2.0 * rank as f64 + rhs_rank as f64));
    let family = Family::generated((rows, cols), move |_, seed| generate(seed)?.instance(form));
    Ok(family.check(numbers).posing(move |seed| generate(seed)?.posed()))
}

#[derive(Deserialize, JsonSchema, Serialize)]
struct Terms {
    /// The YAML file of the equation, as `lowrank equation` reads it
    file: Option<String>,
    /// The operator of a generated equation on the unit square, with ones on the right
    operator: Option<Operator>,
    /// Its grid points in each direction
    rows: Option<usize>,
    /// What is minimised; `energy` needs symmetric coefficients with a positive definite sum
    #[serde(default)]
    form: Form,
}

#[derive(Clone, Copy, Deserialize, JsonSchema, Serialize)]
#[serde(rename_all = "lowercase")]
enum Operator {
    Poisson,
    Reaction,
    Diffusion,
}

fn equation(p: Terms, files: &Files) -> Result<Family, Invalid> {
    if let Some(name) = &p.file {
        only(&p, &["file", "form"])?;
        let read = || {
            let document = Document::open(&files.path(name)?).map_err(Invalid::new)?;
            let folder = Path::new(name).parent().unwrap_or(Path::new(""));
            let posed =
                yaml::read(document.root()).and_then(|file: EquationFile| file.pose(files, folder));
            posed.map_err(|fault| Invalid::new(document.blame(fault)))
        };
        return p.form.family(read().map_err(|e| e.at("file"))?);
    }
    let (Some(operator), Some(rows)) = (p.operator, p.rows) else {
        return Err(Invalid::new(
            "give the `file` of an equation, or `operator` and `rows` to generate one",
        ));
    };
    let operator = match operator {
        Operator::Poisson => Elliptic::Poisson,
        Operator::Reaction => Elliptic::Reaction,
        Operator::Diffusion => Elliptic::Diffusion,
    };
    let ones = move || [(); 2].map(|()| Block::from_fn(rows, 1, |_, _| 1.0));
    let generate = move |_, _| {
        let instance = p.form.of_terms(operator.terms(rows)?, ones())?;
        Ok(match p.form {
            Form::Energy => instance.with_preconditioner(operator.preconditioner(rows)?),
            Form::Residual => instance,
        })
    };
    // The gradient of the squared residual has a factor for each pair of terms.
    let pairs = operator.terms(1)?.len().pow(2) as f64;
    let family = Family::generated((rows, rows), generate)
        .check(move |rank| Ok(8.0 * rows as f64 * pairs * rank as f64));
    let family = family.posing(move |_| Posed::new(operator.terms(rows)?, ones()).map(Arc::new));
    Ok(Family { fixed: [true; 2], ..family })
}

fn matrix(files: &Files, key: &str, path: &Option<String>) -> Result<Matrix, Invalid> {
    let path = path
        .as_ref()
        .ok_or_else(|| Invalid::new(format!("the file `{key}` is missing; add it")))?;
    in_range(files, path).map(|data| data.matrix).map_err(|e| e.at(key))
}

fn sparse(files: &Files, key: &str, path: &Option<String>) -> Result<SparseMatrix, Invalid> {
    matrix(files, key, path)?.into_sparse().map_err(|error| Invalid::new(error).at(key))
}

fn dense(files: &Files, key: &str, path: &Option<String>) -> Result<Block, Invalid> {
    let matrix = matrix(files, key, path)?;
    let (rows, cols) = matrix.shape();
    let fits = check_memory(8.0 * rows as f64 * cols as f64);
    fits.map_err(|error| Invalid::new(format!("{error}; give a thin factor")).at(key))?;
    Ok(matrix.into_dense())
}
