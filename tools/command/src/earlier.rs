//! `elis profile --compare`: the profile of an earlier run, and what has changed since.

use std::path::Path;

use elis_emulator::Latency;
use serde_json::Value;

use crate::compare::{self, Change, Figures};
use crate::failure::Failure;

const TOTALS: [&str; 5] = ["cycles", "microinstructions", "stalls", "memory_reads", "memory_writes"];
/// The key of each list, and its heading.
const LISTS: [(&str, &str); 3] = [
    ("functions", "function"),
    ("microroutines", "microroutine"),
    ("gc_microroutines", "microroutine of the collector"),
];

pub struct Earlier {
    totals: Figures,
    lists: Vec<Figures>,
    latency: Latency,
    /// The form, if one was counted alone.
    form: Option<String>,
}

impl Earlier {
    pub fn read(path: &Path) -> Result<Earlier, Failure> {
        compare::read(path, "profile", Earlier::of)
    }

    fn of(json: &Value) -> Result<Earlier, String> {
        let lists = LISTS.iter().map(|(key, _)| compare::figures(&json[key], key)).collect::<Result<_, _>>()?;
        let total =
            |key: &str| Ok((key.into(), json[key].as_f64().ok_or_else(|| format!("it has no number of {key}"))?));
        let totals = TOTALS.into_iter().map(total).collect::<Result<_, String>>()?;
        Ok(Earlier { totals, lists, latency: compare::latency(json)?, form: json["form"].as_str().map(String::from) })
    }

    fn of_own(json: &Value) -> Earlier {
        Earlier::of(json).expect("a profile's JSON has all of this")
    }

    /// The totals, and the `top` rows of each list that changed by most cycles.
    pub fn tables(&self, json: &Value, top: usize) -> String {
        let new = Earlier::of_own(json);
        let mut text = compare::table("in all", &compare::changes(&self.totals, new.totals), 0);
        text += &compare::latency_lines(self.latency, new.latency);
        for (run, form) in [("old", &self.form), ("new", &new.form)] {
            text.extend(form.as_ref().map(|form| elis_text::plain(&format!("{run}: {form} alone\n"))));
        }
        for ((old, new), (_, heading)) in self.lists.iter().zip(new.lists).zip(LISTS) {
            let changes = largest(compare::changes(old, new), top);
            text.extend((!changes.is_empty()).then(|| format!("\n{}", compare::table(heading, &changes, 0))));
        }
        text
    }

    /// The new run's JSON, with the old figure and the change beside its cycles and each row's.
    pub fn annotate(&self, mut json: Value) -> Value {
        let new = Earlier::of_own(&json);
        compare::changes(&self.totals, new.totals)[0].annotate(&mut json);
        for ((old, new), (key, _)) in self.lists.iter().zip(new.lists).zip(LISTS) {
            compare::annotate(&mut json[key], &compare::changes(old, new));
        }
        if let Some(cycles) = self.latency.unusual() {
            json["old_memory_latency"] = cycles.into();
        }
        json
    }
}

/// The largest changes, and then one for all the others, so that the columns add up.
fn largest(mut changes: Vec<Change>, top: usize) -> Vec<Change> {
    let size = |change: &Change| (change.new.unwrap_or(0.0) - change.old.unwrap_or(0.0)).abs();
    changes.sort_by(|a, b| size(b).total_cmp(&size(a)));
    if changes.len() > top {
        let others = changes.split_off(top);
        let sum = |figure: fn(&Change) -> Option<f64>| Some(others.iter().filter_map(figure).fold(0.0, |a, b| a + b));
        changes.push(Change { name: format!("({} more)", others.len()), old: sum(|it| it.old), new: sum(|it| it.new) });
    }
    changes
}
