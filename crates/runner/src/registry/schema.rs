//! The JSON Schema of experiment files, from the types that read them.

use serde_json::{Value, json};

use super::catalogue::{Catalogue, RANK, schema_of};
use super::entries::Registry;
use super::sweeps::TOGETHER;
use crate::spec::Experiment;

pub(crate) fn experiment(registry: &Registry) -> Value {
    let mut schema = as_read(schema_of::<Experiment>().to_value());
    let mut describe = |key: &str, mut entry: Value| {
        entry["description"] = schema["properties"][key]["description"].take();
        schema["properties"][key] = entry;
    };
    describe("problem", one_or_list(json!({"$ref": "#/definitions/problem"})));
    describe("methods", one_or_list(json!({"$ref": "#/definitions/method"})));
    let (method, problem) = (any_entry(&registry.methods), any_entry(&registry.problems));
    schema["definitions"] = json!({"method": method, "problem": problem});
    schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    schema
}

/// The name of an entry, or its name with its parameters.
fn any_entry<B: ?Sized>(catalogue: &Catalogue<B>) -> Value {
    let key = catalogue.key;
    let entries = catalogue.entries.iter();
    let names =
        entries.clone().map(|entry| json!({"const": entry.name, "description": entry.about}));
    let name = json!({"type": "string", "oneOf": names.collect::<Vec<_>>()});
    let cases = entries.map(|entry| {
        let mut parameters = as_read(entry.schema.as_value().clone());
        for (_, field) in parameters["properties"].as_object_mut().into_iter().flatten() {
            *field = one_or_list(field.take());
        }
        parameters["properties"][key] = true.into();
        if !entry.declares(TOGETHER) {
            let about = "Parameters whose lists are swept as one, value by value";
            parameters["properties"][TOGETHER] = one_or_list(json!({"type": "string", "description": about}));
        }
        if catalogue.takes_rank(entry) {
            let about = "The rank bound for this problem, in place of the experiment's";
            parameters["properties"][RANK] = one_or_list(json!({"type": "integer", "description": about}));
        }
        json!({"if": {"required": [key], "properties": {key: {"const": entry.name}}}, "then": parameters})
    });
    let with_parameters = json!({
        "type": "object",
        "required": [key],
        "properties": {key: name},
        "allOf": cases.collect::<Vec<_>>(),
    });
    json!({"anyOf": [name, with_parameters]})
}

/// Adapts a derived schema to our reader: it refuses unknown keys, takes one value for a list of
/// one, and takes a number for a text.
fn as_read(mut schema: Value) -> Value {
    let Some(fields) = schema.as_object_mut() else { return schema };
    let kinds =
        fields.get("type").map(|kind| kind.as_array().cloned().unwrap_or(vec![kind.clone()]));
    let mut kinds = kinds.unwrap_or_default();
    for key in ["properties", "anyOf", "oneOf", "additionalProperties", "items"] {
        let children = match (key, fields.get_mut(key)) {
            ("properties", Some(Value::Object(named))) => named.values_mut().collect(),
            (_, Some(Value::Array(listed))) => listed.iter_mut().collect(),
            (_, single) => Vec::from_iter(single),
        };
        children.into_iter().for_each(|child| *child = as_read(child.take()));
    }
    if kinds.contains(&"object".into()) {
        fields.entry("additionalProperties").or_insert(false.into());
    }
    if kinds.contains(&"string".into()) && !fields.contains_key("enum") {
        kinds.push("number".into());
        fields.insert("type".into(), kinds.into());
    }
    if fields.contains_key("items") && !fields.contains_key("minItems") {
        let mut list = one_or_list(schema["items"].take());
        if let Some(description) = schema.get("description") {
            list["description"] = description.clone();
        }
        return list;
    }
    schema
}

fn one_or_list(one: Value) -> Value {
    let mut either = json!({"anyOf": [one, {"type": "array", "items": one}]});
    for key in ["description", "default"] {
        if let Some(note) = one.get(key) {
            either[key] = note.clone();
        }
    }
    either
}
