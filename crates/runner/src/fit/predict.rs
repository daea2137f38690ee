//! `lowrank predict`.

use std::io::ErrorKind;
use std::path::PathBuf;

use lowrank_problems::files::ReadOptions;

use super::model::Model;
use crate::console::{self, counted};
use crate::data;
use crate::error::{Error, Result};
use crate::store::guard;
use crate::table::Cell;

#[derive(clap::Args)]
pub(crate) struct PredictArgs {
    /// The folder that `lowrank solve` wrote
    #[arg(value_name = "DIR")]
    model: PathBuf,
    /// A row id and a column id on each line, in any format that holds triplets
    pairs: PathBuf,
    #[command(flatten)]
    read: ReadOptions,
}

pub(crate) fn predict(args: &PredictArgs) -> Result<()> {
    let model = Model::load(&args.model)?;
    let (find_row, find_col) = (model.rows.finder(), model.cols.finder());
    let grid = data::grid(&args.pairs, &args.read)?;
    let pairs = grid
        .pairs(&args.read, &model.titles, |row, col| find_row(row).or(find_col(col)).is_some())?;

    let mut unseen = pairs.iter().filter(|[row, col]| find_row(row).and(find_col(col)).is_none());
    if let Some([row, col]) = unseen.next() {
        console::note(format_args!(
            "warning: {} with an id never seen in training, such as ({row}, {col}); they get the offsets alone",
            counted(1 + unseen.count(), "pair"),
        ));
    }

    let print = || {
        let mut out = csv::Writer::from_writer(std::io::stdout().lock());
        out.write_record(["row", "col", "prediction"])?;
        for [row, col] in &pairs {
            let prediction = Cell::Float(model.predict(find_row(row), find_col(col)));
            out.write_record([guard(row), guard(col), prediction.to_string()])?;
        }
        Ok::<_, csv::Error>(out.flush()?)
    };
    print().or_else(|error| match error.kind() {
        csv::ErrorKind::Io(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        _ => Err(Error::Failure(format!("cannot print the predictions: {error}"))),
    })
}
