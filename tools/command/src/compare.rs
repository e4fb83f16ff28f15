//! `--compare`: a run's figures beside those in the JSON of an earlier one.

use std::collections::{HashMap, VecDeque};
use std::fs::File;
use std::path::Path;

use elis_emulator::Latency;
use serde_json::{Value, json};

use crate::failure::Failure;

const MOST_MEGABYTES: u64 = 64;
/// A longer name is left to push its own row's figures aside.
const WIDEST_NAME: usize = 40;

/// Names, each with its cycles.
pub type Figures = Vec<(String, f64)>;

/// A figure of two runs, one of which may lack it.
pub struct Change {
    pub name: String,
    pub old: Option<f64>,
    pub new: Option<f64>,
}

/// Reads the file, and has `understand` take from it what is wanted. `command` is what should have written it.
pub fn read<T>(path: &Path, command: &str, understand: impl FnOnce(&Value) -> Result<T, String>) -> Result<T, Failure> {
    let text = File::open(path).and_then(|file| Ok(elis_text::read(file, None, MOST_MEGABYTES)?));
    let text = text.map_err(Failure::io("compare with", path))?;
    let json = match serde_json::from_str(&text) {
        _ if text.trim().is_empty() => Err("it is empty".into()),
        parsed => parsed.map_err(|error| format!("it is not JSON: {error}")),
    };
    let refuse =
        |cause| Failure::file("compare with", path, format!("{cause}; give what `elis {command} --json` wrote"));
    json.and_then(|json| understand(&json)).map_err(refuse)
}

/// The rows of a list, which is called `what`. One that a comparison found only in its old run is passed over.
pub fn figures(list: &Value, what: &str) -> Result<Figures, String> {
    let rows = list.as_array().ok_or_else(|| format!("it has no list of {what}"))?;
    let figure = |(number, row): (usize, &Value)| {
        let lacking = |lack| format!("row {number} of its {what} has no {lack}");
        let name = row["name"].as_str().ok_or_else(|| lacking("name"))?;
        Ok((name.to_owned(), row["cycles"].as_f64().ok_or_else(|| lacking("number of cycles"))?))
    };
    (1..).zip(rows).filter(|(_, row)| !(row["cycles"].is_null() && row["old_cycles"].is_number())).map(figure).collect()
}

/// The latency that an object names.
pub fn latency(object: &Value) -> Result<Latency, String> {
    match &object["memory_latency"] {
        Value::Null => Ok(Latency::ELIS),
        other => other.as_u64().and_then(Latency::new).ok_or_else(|| "its memory_latency is not from 1 to 8".into()),
    }
}

/// A line for each run whose latency is unusual.
pub fn latency_lines(old: Latency, new: Latency) -> String {
    let line = |(run, latency): (&str, Latency)| Some(format!("{run}: {}\n", latency.remark()?));
    [("old", old), ("new", new)].into_iter().filter_map(line).collect()
}

/// A change for each of the new figures, in their order, and then for those that only the old run has.
pub fn changes(old: &Figures, new: Figures) -> Vec<Change> {
    let mut unpaired: HashMap<&str, VecDeque<f64>> = HashMap::new();
    old.iter().for_each(|(name, cycles)| unpaired.entry(name).or_default().push_back(*cycles));
    let mut take = |name: &str| unpaired.get_mut(name)?.pop_front();
    let mut changes =
        Vec::from_iter(new.into_iter().map(|(name, new)| Change { old: take(&name), name, new: Some(new) }));
    changes.extend(
        old.iter().filter_map(|(name, _)| Some(Change { old: Some(take(name)?), name: name.clone(), new: None })),
    );
    changes
}

impl Change {
    /// `None` if there is nothing to take a percentage of.
    fn percent(&self) -> Option<f64> {
        let (old, new) = (self.old?, self.new?);
        Some(if old == new { 0.0 } else { 100.0 * (new - old) / old.abs() }).filter(|percent| percent.is_finite())
    }

    /// Adds the old figure and the change to the new run's object.
    pub fn annotate(&self, object: &mut Value) {
        // Counts stay whole numbers.
        let is_whole = |old: &f64| !object["cycles"].is_f64() && old.fract() == 0.0;
        object["old_cycles"] = self.old.filter(is_whole).map_or(self.old.into(), |old| (old as i64).into());
        object["percent_change"] = self.percent().into();
    }
}

/// Annotates the list that gave [`changes`] its new figures, and adds a row for each name that it lacks.
pub fn annotate(list: &mut Value, changes: &[Change]) {
    let Some(rows) = list.as_array_mut() else { return };
    rows.extend(changes[rows.len()..].iter().map(|change| json!({ "name": change.name, "cycles": null })));
    rows.iter_mut().zip(changes).for_each(|(row, change)| change.annotate(row));
}

pub fn table(heading: &str, changes: &[Change], decimals: usize) -> String {
    let widths = changes.iter().map(|change| change.name.chars().count());
    let width = widths.filter(|&width| width <= WIDEST_NAME).fold(heading.len().max(10), usize::max);
    let line = |[name, old, new, change]: [&str; 4]| format!("{name:<width$} {old:>12} {new:>12} {change:>9}\n");
    let row = |change: &Change| {
        let [old, new] = [change.old, change.new].map(|it| it.map_or("-".into(), |it| format!("{it:.decimals$}")));
        let percent = match change.percent() {
            Some(0.0) => "0.0%".into(),
            Some(percent) => format!("{percent:+.1}%"),
            None if change.old.is_none() => "only new".into(),
            None if change.new.is_none() => "only old".into(),
            None => "from 0".to_owned(),
        };
        line([&elis_text::plain(&change.name.replace('\n', " ")), &old, &new, &percent])
    };
    line([heading, "old", "new", "change"]) + &String::from_iter(changes.iter().map(row))
}
