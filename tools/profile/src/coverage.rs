//! The microcode that never ran.

use elis_assembler::{Location, Microcode, Routine};
use elis_emulator::{Address, Tally};

use crate::tables::percent;

/// Lists the words that never ran, by routine and source line, and ends with the percentage that did.
pub fn coverage(microcode: &Microcode, tally: &Tally) -> String {
    let has_run = |&index: &usize| tally.get(Address::new(index as u32)).runs > 0;
    let routines = microcode.symbols().routines();
    let mut text = String::new();
    for routine in routines {
        let missed: Vec<usize> = routine.range().filter(|index| !has_run(index)).collect();
        if !missed.is_empty() {
            text += &format!("{}: {} of {} words never ran\n", routine.name, missed.len(), routine.range().len());
            text += &lines(microcode, &missed);
        }
    }
    let share = |words: Vec<usize>| {
        let run = words.iter().filter(|index| has_run(index)).count();
        format!("{run} of {} words ran ({})", words.len(), percent(run as u64, words.len() as u64))
    };
    let past_entries = |routine: &Routine| routine.range().skip(routine.entries.unwrap_or(0).into());
    format!(
        "{text}\ncoverage: {}\nwithout the entries of dispatch tables: {}\n",
        share((0..microcode.words().len()).collect()),
        share(routines.iter().flat_map(past_entries).collect()),
    )
}

/// The source of these words. A word from a macro is listed at the line that calls the macro.
fn lines(microcode: &Microcode, words: &[usize]) -> String {
    let mut locations: Vec<Location> =
        words.iter().filter_map(|&index| microcode.origin(Address::new(index as u32)).last().copied()).collect();
    locations.sort_by_key(|location| (location.file, location.line));
    let line = |same: &[Location]| {
        let place = format!("{}:{}", microcode.files()[same[0].file].name(), same[0].line);
        let source = microcode.line(same[0]).unwrap_or_default().trim().replace(char::is_control, " ");
        let words = if same.len() > 1 { format!("  ({} words)", same.len()) } else { String::new() };
        format!("  {place:<28} {source}{words}\n")
    };
    locations.chunk_by(Location::eq).map(line).collect()
}
