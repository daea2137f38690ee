//! The paper's formulas beside the measured counts.

use super::labels;
use super::sheet::Sheet;
use crate::cost::{self, Claim, OPERATIONS};
use crate::store::Stored;
use crate::table::{Cell, Row, Table, distinct, group};

pub(super) struct CostTable {
    /// A row for each run and operation.
    pub data: Table,
    /// One for each method.
    pub sheets: Vec<Sheet>,
    pub failures: usize,
}

pub(super) fn build(stored: &Stored, rows: &[Row]) -> CostTable {
    let repeated = rows.iter().any(|row| row.number("repetition") != Some(0.0));
    let keys = distinct(
        (stored.swept_method_parameters().into_iter())
            .chain(["rank_bound".into()])
            .chain(stored.swept_problem_parameters())
            .chain(repeated.then(|| "repetition".into())),
    );
    let columns = ["operation", "formula", "relation", "paper", "measured", "pass"];
    let names = ["method"].into_iter().chain(keys.iter().map(String::as_str)).chain(columns);
    let mut table = CostTable { data: Table::new(names), sheets: Vec::new(), failures: 0 };

    for runs in group(rows.iter().copied(), &["method".into()]) {
        let method = runs[0].text("method");
        let Some(claims) = cost::claims(&method) else { continue };
        let symbols = keys.iter().map(|key| labels::symbol(key).to_owned());
        let operations = OPERATIONS.iter().map(|operation| operation.label.to_owned());
        let formulas = claims.iter().map(|claim| format!("{} {}", relation(claim), claim.formula));
        let header = vec![
            keys.iter().map(|_| String::new()).chain(operations).collect(),
            symbols.chain(formulas).collect(),
        ];

        let mut body = Vec::new();
        for run in group(runs, &stored.swept_method_parameters()).concat() {
            let mut line = run.key(&keys);
            for (operation, claim) in OPERATIONS.iter().zip(&claims) {
                let (measured, paper) =
                    (run.get(operation.column), run.get(&operation.paper_column()));
                let counts = measured.number().zip(paper.number());
                let pass =
                    counts.is_some_and(|(n, paper)| n == paper || (!claim.exact && n < paper));
                table.failures += usize::from(!pass);
                line.push(match (pass, claim.exact) {
                    (true, _) => format!("{measured} {} {paper} ✓", relation(claim)),
                    (false, true) => format!("{measured} ≠ {paper} ✗"),
                    (false, false) => format!("{measured} > {paper} ✗"),
                });
                let kind = if claim.exact { "exactly" } else { "at most" };
                let named = [
                    operation.column,
                    &claim.formula.replace('−', "-").replace("Σ ", "sum "),
                    kind,
                ]
                .map(Cell::from);
                let key = [method.as_str().into()]
                    .into_iter()
                    .chain(keys.iter().map(|k| run.get(k).clone()));
                table.data.cells.push(
                    key.chain(named)
                        .chain([paper.clone(), measured.clone(), pass.into()])
                        .collect(),
                );
            }
            body.push(line);
        }
        table.sheets.push(Sheet {
            title: Some(labels::method(&method)),
            header,
            body,
            notes: Vec::new(),
        });
    }
    if let Some(last) = table.sheets.last_mut() {
        last.notes = vec![
            "Each cell has the measured count, then the value of the formula above it.".into(),
            "N_line and N_proj bound the trials of one straight and one projected line search."
                .into(),
        ];
    }
    table
}

fn relation(claim: &Claim) -> &'static str {
    if claim.exact { "=" } else { "≤" }
}
