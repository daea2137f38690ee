//! The paper's formulas beside the measured counts.

use super::claims::Claim;
use super::conditions;
use super::labels::{Names, dagger};
use super::sheet::Sheet;
use crate::spec::cost::{self, Formula, OPERATIONS};
use crate::store::Stored;
use crate::support::console::counted;
use crate::support::rows::{Cell, Row, Table, distinct, group, named};

/// What the `data` of a cost table bear out. `None` if no count has a formula.
pub(super) fn claim(data: &Table) -> Option<Claim> {
    let marks = data.rows().filter(|row| *row.get("pass") != Cell::Empty);
    let (all, wrong) = (marks.clone().count(), marks.filter(|row| !row.is("pass")).count());
    let counts = counted(all, "count");
    (all > 0).then(|| Claim {
        says: "Every measured count agrees with its formula.".into(),
        holds: Some(wrong == 0),
        evidence: if wrong == 0 { counts } else { format!("fails in {wrong} of {counts}") },
    })
}

/// A row for each run and operation, and a sheet for each method.
pub(super) fn build(stored: &Stored, rows: &[Row], own: Names) -> (Table, Vec<Sheet>) {
    let repeated = rows.iter().any(|row| row.number("repetition") != Some(0.0));
    let keys = distinct(
        (stored.swept_method_parameters().into_iter())
            .chain(["rank_bound".into()])
            .chain(stored.swept_problem_parameters())
            .chain(repeated.then(|| "repetition".into())),
    );
    let columns = ["operation", "formula", "relation", "paper", "measured", "pass"];
    let names = ["method"].into_iter().chain(keys.iter().map(String::as_str)).chain(columns);
    let (mut data, mut sheets) = (Table::new(names), Vec::new());

    for runs in group(rows.iter().copied(), &["method".into()]) {
        let method = runs[0].text("method");
        // The formulas speak of a fixed first step.
        let claims =
            cost::claims(&method).filter(|_| runs.iter().all(|run| run.number("alpha").is_some()));
        let claim = |index: usize| claims.map(|claims| claims[index]);
        let symbols = keys.iter().map(|key| own.symbol(key));
        let operations = OPERATIONS.iter().map(|operation| operation.label.to_owned());
        let formula = |index| {
            claim(index).map_or("measured".into(), |c| format!("{} {}", relation(&c), c.formula))
        };
        let header = vec![
            keys.iter().map(|_| String::new()).chain(operations).collect(),
            symbols.chain((0..OPERATIONS.len()).map(formula)).collect(),
        ];

        let (title, mut body) = (Some(own.method(&method) + dagger(&runs)), Vec::new());
        for run in group(runs, &stored.swept_method_parameters()).concat() {
            let mut line = run.key(&keys);
            for (index, operation) in OPERATIONS.iter().enumerate() {
                let (measured, paper) =
                    (run.get(operation.column), run.get(&operation.paper_column()));
                let key = keys.iter().map(|key| (key.clone(), run.get(key).clone()));
                let mut fields = vec![
                    ("method", method.as_str().into()),
                    ("operation", operation.column.into()),
                    ("measured", measured.clone()),
                ];
                line.push(measured.to_string());
                if let (Some(claim), Some(cell)) = (claim(index), line.last_mut()) {
                    let counts = measured.number().zip(paper.number());
                    let pass =
                        counts.is_some_and(|(n, paper)| n == paper || (!claim.exact && n < paper));

                    *cell += &match (pass, claim.exact) {
                        (true, _) => format!(" {} {paper} ✓", relation(&claim)),
                        (false, true) => format!(" ≠ {paper} ✗"),
                        (false, false) => format!(" > {paper} ✗"),
                    };
                    fields.extend([
                        ("formula", claim.formula.replace('−', "-").replace("Σ ", "sum ").into()),
                        ("relation", if claim.exact { "exactly" } else { "at most" }.into()),
                        ("paper", paper.clone()),
                        ("pass", Cell::Bool(pass)),
                    ]);
                }
                data.push(key.chain(named(fields)));
            }
            body.push(line);
        }
        sheets.push(Sheet { title, header, body, notes: Vec::new() });
    }
    if let Some(last) = sheets.last_mut() {
        last.notes = vec![
            "Each cell has the measured count, then the value of the formula above it.".into(),
            "N_line, N_proj and N_pgd bound the trials of one line search of RFD, P²GD and PGD. N_proj and N_pgd are our own bounds.".into(),
        ];
        last.notes.extend(conditions::caveats(rows, own));
    }
    (data, sheets)
}

fn relation(claim: &Formula) -> &'static str {
    if claim.exact { "=" } else { "≤" }
}
