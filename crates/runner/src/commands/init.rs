//! `lowrank init`.

use std::path::Path;

use lowrank_data::write::Staging;

use crate::registry::{Registry, schema};
use crate::spec::check_name;
use crate::support::error::{Error, Result};
use crate::support::{console, provenance};

/// The first line of the starter names this file.
const SCHEMA: &str = "lowrank.schema.json";

pub(crate) fn init(file: &Path, registry: &Registry) -> Result<()> {
    if file.symlink_metadata().is_ok() {
        return Err(Error::input(file, "this exists already; name another file"));
    }
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    check_name(&name).map_err(|invalid| Error::input(file, invalid))?;
    if !(name.ends_with(".yaml") || name.ends_with(".yml")) {
        return Err(Error::input(file, "end the name with .yaml"));
    }

    let folder = file.parent().unwrap_or(Path::new(""));
    let mut staging = Staging::new(folder)?;
    staging.put(&name, include_str!("starter.yaml"))?;
    staging.put_json(SCHEMA, &schema::experiment(registry))?;
    staging.commit()?;

    let [file, schema] = [file, &folder.join(SCHEMA)].map(|path| path.display().to_string());
    let next = shlex::try_join([&provenance::program_name(), "run", &file]).unwrap_or_default();
    console::result(format_args!("Wrote {file}, and {schema} for your editor. Next: {next}"));
    console::json(&serde_json::json!({"file": file, "schema": schema}));
    Ok(())
}
