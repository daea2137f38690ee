//! An experiment's report, from its stored results to its files.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Component, Path, PathBuf};

use lowrank_data::write::Staging;

use super::labels::Names;
use super::latex::Latex;
use super::measures::Measures;
use super::page::{PAGE, Page, SIGNATURE};
use super::sheet::{self, Sheet};
use super::{claims, cost_table, figure, html, markdown, runs_table, summary_table};
use crate::spec::Experiment;
use crate::spec::figure::FigureSpec;
use crate::spec::table::{Kind, TableSpec};
use crate::store::{Stored, folders_with};
use crate::support::csv::to_csv;
use crate::support::error::{Error, Result};
use crate::support::lock::Lock;
use crate::support::{builtin, console};

/// Everything that is made from one experiment's results, not yet written.
pub(crate) struct Report {
    pub folder: PathBuf,
    files: Vec<(String, Vec<u8>)>,
    page: Page,
    text: String,
}

impl Report {
    pub(crate) fn new(experiment: &Experiment, stored: &Stored) -> Result<Self> {
        let usual = [FigureSpec::convergence()];
        let figures = experiment.figures.as_deref().unwrap_or(&usual);
        let drawn = figures
            .iter()
            .flat_map(|figure| figure.y.iter().chain([&figure.x]).chain(&figure.mark));
        let measures = Measures::load(stored, &Vec::from_iter(drawn.map(String::as_str)))?;
        let (mut page, mut files, mut shown) =
            (Page::new(experiment, &measures), Vec::new(), Vec::new());
        for table @ TableSpec { name, kind, filter, labels, .. } in &experiment.tables {
            let (rows, names) = (filter.rows(&stored.runs), Names(Some(labels)));
            let alone = |(data, sheet)| (data, vec![sheet]);
            let (data, sheets) = match kind {
                Kind::Runs => alone(runs_table::build(stored, &rows, &table.columns, names)),
                Kind::Summary => alone(summary_table::build(table, &measures, &rows)),
                Kind::Cost => cost_table::build(stored, &rows, names),
            };
            if *kind == Kind::Cost {
                page.claims.extend(cost_table::claim(&data));
            }
            if *kind != Kind::Runs {
                shown.extend(sheets.iter().map(Sheet::terminal));
            }
            let mut csv = Vec::new();
            to_csv(&data, &mut csv).map_err(|cause| Error::writing(name.as_ref(), cause))?;
            let joined = |set: &dyn Fn(&Sheet) -> String| {
                sheets.iter().map(set).collect::<Vec<_>>().join("\n")
            };
            let formats = [
                ("csv", csv),
                ("md", joined(&Sheet::markdown).into()),
                ("tex", joined(&|sheet| Latex::new(labels).table(sheet)).into()),
            ];
            files.extend(formats.map(|(extension, bytes)| (format!("{name}.{extension}"), bytes)));
            page.add_table(name, sheets);
        }
        for spec in figures {
            let (drawn, caption) = match figure::draw(spec, &measures) {
                Ok(figure) => figure,
                Err(cause) => {
                    let fault = format!("The figure `{}` could not be drawn: {cause}", spec.name);
                    page.notes.push(fault.clone());
                    page.undrawn.push((spec.name.clone(), fault));
                    continue;
                }
            };
            files.extend(drawn);
            if let Some(caption) = caption {
                let tex = Latex::new(&spec.labels).text(&caption) + "\n";
                files.push((format!("{}.caption.tex", spec.name), tex.into()));
                page.captions.insert(spec.name.clone(), caption);
            }
            page.figures.push(spec.name.clone());
        }

        if shown.is_empty() {
            shown.push(runs_table::summary(stored));
        }
        let remarks =
            page.claims.iter().map(claims::Claim::in_words).chain(page.notes.iter().cloned());
        let remarks: String = remarks.map(|remark| sheet::one_line(&remark) + "\n").collect();
        let text = format!("== {} ==\n{}{remarks}", experiment.name, shown.join("\n"));
        Ok(Self { folder: stored.folder.clone(), files, page, text })
    }

    /// Writes the files and prints the summary. If the results are new, `matrices` names their
    /// other files, and what earlier reports wrote is removed, since it shows other results.
    pub(crate) fn publish(self, matrices: Option<Vec<String>>) -> Result<Page> {
        let Self { folder, files, mut page, text } = self;
        let earlier = Page::read(&folder).map(|page| page.files).unwrap_or_default();
        let mut kept = matrices.map_or_else(|| earlier.clone(), BTreeSet::from_iter);
        for (name, _) in &page.undrawn {
            for extension in ["svg", "pdf", "png", "caption.tex"] {
                kept.remove(&format!("{name}.{extension}"));
            }
        }
        page.files = files.iter().map(|(name, _)| name.clone()).chain(kept).collect();

        let mut staging = Staging::new(&folder)?;
        files.iter().try_for_each(|(name, bytes)| staging.put(name, bytes))?;
        staging.put(PAGE, serde_json::to_string(&page).unwrap_or_default() + "\n")?;
        staging.commit()?;
        earlier.difference(&page.files).for_each(|name| remove(&folder, name.as_ref()));
        write_pages(&folder, &[(String::new(), &page)])?;
        console::result(text);
        Ok(page)
    }
}

/// Writes the pages of `out` itself, about every experiment in it, topic by topic. The built-in ones
/// come first, and then the `fresh` ones.
pub(crate) fn publish_overview(out: &Path, fresh: &[Page]) -> Result<()> {
    let _turn = Lock::exclusive(out);
    let found = folders_with(out, PAGE).into_iter().filter_map(|folder| {
        Some((folder.file_name()?.to_str()?.to_owned(), Page::read(&folder)?))
    });
    let mut found: Vec<(String, Page)> = found.collect();
    found.sort_by_key(|(name, _)| {
        let places = [builtin::place(name), fresh.iter().position(|page| page.name == *name)];
        places.map(|place| place.unwrap_or(usize::MAX))
    });
    let topics: Vec<_> = found.iter().map(|(_, page)| page.topic.clone()).collect();
    found.sort_by_key(|(_, page)| topics.iter().position(|topic| *topic == page.topic));
    let pages: Vec<_> = found.iter().map(|(name, page)| (format!("{name}/"), page)).collect();
    if write_pages(out, &pages)? {
        console::note(format_args!("the report is {}", out.join("index.html").display()));
    }
    Ok(())
}

/// Each page comes with the way from `folder` to its files. Returns whether `index.html` was written.
fn write_pages(folder: &Path, pages: &[(String, &Page)]) -> Result<bool> {
    let mut staging = Staging::new(folder)?;
    for (name, text) in
        [("index.html", html::render(folder, pages)), ("README.md", markdown::render(pages))]
    {
        let path = folder.join(name);
        let is_ours =
            |old: Vec<u8>| String::from_utf8_lossy(&old[..old.len().min(200)]).contains(SIGNATURE);
        match fs::read(&path).map_or(true, is_ours) {
            true => staging.put(name, text)?,
            false => console::warn(format_args!(
                "{} is not lowrank's, so it is left as it is",
                path.display()
            )),
        }
    }
    let written = staging.names().any(|name| name == "index.html");
    staging.commit()?;
    Ok(written)
}

/// Removes a file inside `folder`, and the folders that this leaves empty.
fn remove(folder: &Path, name: &Path) {
    if name.components().all(|part| matches!(part, Component::Normal(_))) {
        let _ = fs::remove_file(folder.join(name));
        for parent in name.ancestors().skip(1).filter(|parent| !parent.as_os_str().is_empty()) {
            let _ = fs::remove_dir(folder.join(parent));
        }
    }
}
