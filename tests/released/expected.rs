//! Comparing today's answers with those of the release. An answer may gain keys, and nothing else.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Map, Value};

/// Stands for the type of a value that was `null`.
const UNKNOWN: &str = "(null)";

/// What the release answered wrongly: the file, the answer, the place in it, and the right value.
const CORRECTED: [(&str, &str, &str, &str); 1] = [
    // Its gateway sent the national number, while `route` gave the international one.
    ("node-files", "gateway: route 4420 --from spain", "/output/0/route/sent", "20"),
];

/// The released binary, if its answers are being recorded.
pub(crate) fn recording_binary() -> Option<PathBuf> {
    std::env::var_os("RECORD_WITH").map(PathBuf::from)
}

pub(crate) fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released").join(name)
}

/// The answers of one test, each under a name.
#[derive(Default)]
#[must_use]
pub(crate) struct Answers(Map<String, Value>);

impl Answers {
    /// An answer whose values must stay. Only its sentences may be reworded.
    pub(crate) fn add(&mut self, name: &str, value: impl Into<Value>) {
        let earlier = self.0.insert(name.to_owned(), without_sentences(value.into()));
        assert!(earlier.is_none(), "two answers are named {name}");
    }

    /// An answer whose values vary from run to run. Its keys and their types must stay.
    pub(crate) fn add_keys(&mut self, name: &str, value: &Value) {
        let mut types = BTreeMap::new();
        collect_types(String::new(), value, &mut types);
        self.add(name, Value::from_iter(types));
    }

    /// Compares them with the file of this name in `expected`, or records it.
    #[track_caller]
    pub(crate) fn assert_as_released(self, name: &str) {
        let path = fixture(&format!("expected/{name}.json"));
        if recording_binary().is_some() {
            let line = |(name, value): (&String, _)| format!("{}: {value}", Value::from(&**name));
            let lines = Vec::from_iter(self.0.iter().map(line));
            fs::write(&path, format!("{{\n{}\n}}\n", lines.join(",\n"))).unwrap();
        }
        let mut released: Value = serde_json::from_str(&fs::read_to_string(path).unwrap()).unwrap();
        for (_, answer, place, right) in CORRECTED.iter().filter(|(file, ..)| *file == name) {
            *released[answer].pointer_mut(place).unwrap() = (*right).into();
        }
        // Reading a float may change its last bit, so both are read from text.
        let today = serde_json::from_str(&Value::Object(self.0).to_string()).unwrap();
        let broken = differences(name, &released, &today);
        assert!(broken.is_empty(), "promises are broken:\n{}", broken.join("\n"));
    }
}

fn without_sentences(value: Value) -> Value {
    match value {
        Value::String(text) if text.contains(' ') => "(text)".into(),
        Value::Array(items) => items.into_iter().map(without_sentences).collect(),
        Value::Object(members) => {
            members.into_iter().map(|(key, value)| (key, without_sentences(value))).collect()
        }
        other => other,
    }
}

fn collect_types(path: String, value: &Value, types: &mut BTreeMap<String, &str>) {
    let name = match value {
        Value::Null => {
            types.entry(path).or_insert(UNKNOWN);
            return;
        }
        Value::Bool(_) => "boolean",
        Value::Number(number) if number.is_f64() => "float",
        Value::Number(_) => "integer",
        Value::String(_) => "string",
        Value::Array(items) => {
            items.iter().for_each(|item| collect_types(format!("{path}[]"), item, types));
            "array"
        }
        Value::Object(members) if !members.is_empty() => {
            for (key, member) in members {
                collect_types(format!("{path}.{key}"), member, types);
            }
            return;
        }
        Value::Object(_) => "object",
    };
    types.insert(path, name);
}

fn differences(place: &str, released: &Value, today: &Value) -> Vec<String> {
    match (released, today) {
        (Value::Object(released), Value::Object(today)) => {
            let compare = |(key, value): (&String, _)| match today.get(key) {
                Some(found) => differences(&format!("{place} / {key}"), value, found),
                None => vec![format!("{place} / {key} is gone")],
            };
            released.iter().flat_map(compare).collect()
        }
        (Value::Array(released), Value::Array(today)) if released.len() == today.len() => {
            let compare = |(index, (old, new))| differences(&format!("{place}[{index}]"), old, new);
            released.iter().zip(today).enumerate().flat_map(compare).collect()
        }
        _ if released == today || released == UNKNOWN || today == UNKNOWN => Vec::new(),
        _ => vec![format!("{place} was {released}, and is {today}")],
    }
}

#[test]
fn only_a_new_key_is_no_difference() {
    use serde_json::json;
    let released = json!({"a": [1, {"b": null}]});
    let count = |today| differences("", &released, &today).len();
    assert_eq!(count(json!({"a": [1, {"b": null, "c": 2}], "d": 3})), 0);
    for today in [
        json!({"a": [1, {}]}),
        json!({"a": [1, {"b": 0}]}),
        json!({"a": ["1", {"b": null}]}),
        json!({"a": [1, {"b": null}, 2]}),
    ] {
        assert_eq!(count(today), 1);
    }
}
