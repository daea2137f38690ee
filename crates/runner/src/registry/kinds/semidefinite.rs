//! Problems over positive semidefinite and correlation matrices.

use lowrank_data::{Ids, SparseMatrix, read_gset};
use lowrank_problems::{Distances, MaxCut, instances};
use lowrank_solver::Domain;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::given::{in_range, only};
use crate::registry::entries::Nothing;
use crate::registry::{Family, Files, Registry};
use crate::spec::columns::MAX_CUT;
use crate::support::yaml::{Invalid, refuse};

/// The mean degree of a generated graph, and the dimension of generated points.
const DEGREE: f64 = 12.0;
const DIMENSION: usize = 2;
/// About how many numbers an objective holds for each end of an edge, while it is made.
const NUMBERS: f64 = 12.0;

#[rustfmt::skip]
pub(super) fn register(registry: &mut Registry) {
    registry.problem(MAX_CUT, "the semidefinite bound on a graph's largest cut, and a cut", max_cut);
    registry.problem("distances", "points from some of their squared distances", distances);
    registry.problem("psd-trap", "a 4×4 apocalypse in the semidefinite cone",
        |Nothing {}, _| Ok(Family::fixed(instances::psd_trap())));
}

#[derive(Deserialize, JsonSchema, Serialize)]
struct Graph {
    /// The file of the edges' weights, in Gset's format or as a matrix
    #[serde(alias = "data")]
    graph: Option<String>,
    /// The nodes of a generated graph
    nodes: Option<usize>,
    /// Its mean degree
    #[schemars(extend("default" = DEGREE))]
    degree: Option<f64>,
}

fn max_cut(p: Graph, files: &Files) -> Result<Family, Invalid> {
    if let Some(path) = &p.graph {
        only(&p, &["graph"])?;
        let f = edges(files, path).and_then(|edges| Ok(MaxCut::new(&edges)?));
        return Ok(Family::fixed(f.map_err(|e| e.at("graph"))?.into()));
    }
    let nodes =
        p.nodes.ok_or(Invalid::new("give a file as `graph`, or `nodes` to generate one"))?;
    let degree = degree(p.degree, nodes)?;
    let generate =
        move |_, seed| Ok(MaxCut::new(&instances::random_graph(nodes, degree, seed)?)?.into());
    Ok(on_graph(Family::generated((nodes, nodes), generate), Domain::Correlation, degree))
}

#[derive(Deserialize, JsonSchema, Serialize)]
struct Points {
    /// The file of the squared distances that are known
    data: Option<String>,
    /// The number of generated points
    points: Option<usize>,
    /// Their dimension
    #[schemars(extend("default" = DIMENSION))]
    dimension: Option<usize>,
    /// The mean number of known distances of a point
    #[schemars(extend("default" = DEGREE))]
    degree: Option<f64>,
}

fn distances(p: Points, files: &Files) -> Result<Family, Invalid> {
    if let Some(path) = &p.data {
        only(&p, &["data"])?;
        let f = edges(files, path).and_then(|squares| Ok(Distances::new(&squares)?));
        return Ok(Family::fixed(f.map_err(|e| e.at("data"))?.into()));
    }
    let points =
        p.points.ok_or(Invalid::new("give a file as `data`, or `points` to generate them"))?;
    let (degree, dimension) = (degree(p.degree, points)?, p.dimension.unwrap_or(DIMENSION));
    if !(1..points).contains(&dimension) {
        return refuse("dimension", "it must be at least 1, and below `points`");
    }
    let generate =
        move |_, seed| Ok(instances::planted_distances(points, dimension, degree, seed)?);
    Ok(on_graph(Family::generated((points, points), generate), Domain::Psd, degree))
}

fn degree(given: Option<f64>, nodes: usize) -> Result<f64, Invalid> {
    let most = nodes as f64 - 1.0;
    let degree =
        Some(given.unwrap_or(DEGREE.min(most))).filter(|&degree| 0.0 < degree && degree <= most);
    degree.ok_or(Invalid::new("it must be above 0, and below the number of rows").at("degree"))
}

fn on_graph(family: Family, domain: Domain, degree: f64) -> Family {
    let numbers = NUMBERS * family.shape.0 as f64 * (degree + 1.0);
    Family { domain, ..family }.check(move |_| Ok(numbers))
}

/// The numbers on the edges, with the nodes in the same order on both sides.
fn edges(files: &Files, path: &str) -> Result<SparseMatrix, Invalid> {
    if let Some(graph) = read_gset(&files.path(path)?).map_err(Invalid::new)? {
        return Ok(graph);
    }
    let data = in_range(files, path)?;
    let matrix = data.matrix.into_sparse()?;
    let (Ids::Named(rows), Ids::Named(cols)) = (&data.rows, &data.cols) else { return Ok(matrix) };
    // A list of edges names a node only on the side where it stands.
    let mut names = [&rows[..], cols].concat();
    names.sort_unstable();
    names.dedup();
    let nodes = Ids::Named(Ids::order(&names).into_iter().map(|i| names[i].clone()).collect());
    let [rows, cols] = [&data.rows, &data.cols].map(|side| side.places(&nodes));
    let placed =
        matrix.entries().filter_map(|(i, j, x)| Some((rows[i]? as u32, cols[j]? as u32, x)));
    Ok(SparseMatrix::from_triplets((nodes.count(), nodes.count()), placed.collect())?)
}
