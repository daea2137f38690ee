//! From parameters with lists to each combination of their values.

use serde_yaml::{Mapping, Value};

use crate::spec::limits::within_limit;
use crate::support::rows::Cell;
use crate::support::yaml::{Invalid, refuse};

/// The key of an entry that names the lists which are swept as one.
pub(super) const TOGETHER: &str = "together";

/// Later keys vary faster. The keys that move `together` are one axis, at the place of the first.
pub(super) fn combinations(
    parameters: &Mapping,
    together: &[String],
) -> Result<Vec<Mapping>, Invalid> {
    let name = |key: &Value| Cell::from_yaml(key).to_string();
    let names: Vec<String> = parameters.keys().map(name).collect();
    if let Some(absent) = together.iter().find(|key| !names.contains(key)) {
        return Err(Invalid::unknown("parameter of this entry", absent, &names).at(TOGETHER));
    }
    let (mut combinations, mut joined) = (vec![Mapping::new()], false);
    for (key, own) in parameters.keys().zip(&names) {
        let axis: Vec<&Value> = match together.contains(own) {
            true if std::mem::replace(&mut joined, true) => continue,
            true => parameters.keys().filter(|key| together.contains(&name(key))).collect(),
            false => vec![key],
        };
        let length = listed(&parameters[key]).len();
        if length == 0 {
            return refuse(own, "the list is empty; give at least one value");
        }
        if let Some(other) = axis.iter().find(|other| listed(&parameters[**other]).len() != length)
        {
            let message =
                format!("this moves together with `{own}`, so give it {length} values too");
            return refuse(&name(other), message);
        }
        within_limit(&[combinations.len(), length]).map_err(|e| e.at(own))?;
        let extend = |so_far: &Mapping, place: usize| {
            let values =
                axis.iter().map(|&key| (key.clone(), listed(&parameters[key])[place].clone()));
            so_far.clone().into_iter().chain(values).collect()
        };
        let extended =
            combinations.iter().flat_map(|so_far| (0..length).map(|place| extend(so_far, place)));
        combinations = extended.collect();
    }
    Ok(combinations)
}

fn listed(value: &Value) -> &[Value] {
    value.as_sequence().map_or(std::slice::from_ref(value), Vec::as_slice)
}
