//! Places in the microcode, by the names that users give them; and names for places in the machine.

use elis_assembler::{Location, Microcode, Register, Symbols};
use elis_emulator::{Address, CONTROL_STORE_WORDS, Place};
pub(crate) use elis_inspect::place_name as name;

use crate::error::{Error, quoted};

/// A number in decimal, with any `,` or `_` between its digits, or in hexadecimal after `0x`.
pub(crate) fn number(text: &str) -> Option<u64> {
    text.starts_with(|first: char| first.is_ascii_digit()).then_some(())?;
    let digits = text.replace([',', '_'], "");
    digits.strip_prefix("0x").map_or_else(|| digits.parse().ok(), |digits| u64::from_str_radix(digits, 16).ok())
}

/// The words that a label, `label + N`, `file:line` or address names: one, but for a line inside a macro.
pub(crate) fn words(microcode: &Microcode, text: &str) -> Result<Vec<Address>, Error> {
    if let Some(location) = location(microcode, text)? {
        return words_of_line(microcode, location);
    }
    let (base, offset) = base_and_offset(text);
    let symbols = microcode.symbols();
    let label = || symbols.label(base).or_else(|| lisp_name(symbols, base)).map(|address| address.index() as u64);
    let labels = symbols.labels().map(|(name, _)| name).filter(|name| !name.contains('%'));
    let start = number(base).or_else(label).ok_or_else(|| Error::unknown("label", base, labels))?;
    match start.saturating_add(offset.unwrap_or(0)) {
        address if address < CONTROL_STORE_WORDS as u64 => Ok(vec![Address::new(address as u32)]),
        _ => Err(Error::new(format!("{} is past the control store's {CONTROL_STORE_WORDS} words", quoted(text)))),
    }
}

/// The two parts of `label + N`.
pub(crate) fn base_and_offset(text: &str) -> (&str, Option<u64>) {
    match text.rsplit_once('+').map(|(base, offset)| (base.trim(), number(offset.trim()))) {
        Some((base, Some(offset))) => (base, Some(offset)),
        _ => (text, None),
    }
}

/// The routine of a primitive or an operator, by its name in Lisp.
fn lisp_name(symbols: &Symbols, name: &str) -> Option<Address> {
    let find = |kind, item| symbols.records(kind).find(|row| row.text(0) == Some(name))?.number(item);
    find("primitive", 2).or_else(|| find("operator", 1)).map(|address| Address::new(address as u32))
}

/// The line that `file:line` names, if the text has that shape. The file's folders and `.mic` may be left out, and a
/// hyphen may stand for a slash: `logic-goals` is `logic/goals.mic`. An overlay's name hides an earlier file's.
pub(crate) fn location(microcode: &Microcode, text: &str) -> Result<Option<Location>, Error> {
    let Some((name, line)) = text.rsplit_once(':') else { return Ok(None) };
    let names = || microcode.files().iter().map(|file| file.name());
    let stem = |path| base_name(path).trim_end_matches(".mic");
    let joined = |path: &str| format!("-{}", path.trim_end_matches(".mic").replace(['/', '\\'], "-"));
    let file = (names().position(|other| other == name))
        .or_else(|| names().rposition(|other| stem(other) == stem(name)))
        .or_else(|| names().rposition(|other| joined(other).ends_with(&joined(stem(name)))));
    let file = file.ok_or_else(|| Error::unknown("file of microcode", name, names().map(base_name)))?;
    let lines = microcode.files()[file].text().lines().count();
    match line.trim().parse() {
        Ok(line) if (1..=lines).contains(&line) => Ok(Some(Location { file, line })),
        _ => Err(Error::new(format!("{name} has lines 1 to {lines}, and no line {}", quoted(line)))),
    }
}

fn base_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// The first word of each use of the line, or of the next line that has any words.
fn words_of_line(microcode: &Microcode, location: Location) -> Result<Vec<Address>, Error> {
    let all = (0..microcode.words().len() as u32).map(Address::new);
    let lines = all.flat_map(|address| microcode.origin(address));
    let Some(&line) = lines.filter(|other| other.file == location.file && other.line >= location.line).min() else {
        let name = microcode.files()[location.file].name();
        return Err(Error::new(format!("{name} has no microinstruction at or after line {}", location.line)));
    };
    let mut words: Vec<Address> = microcode.addresses_of(line).collect();
    // The calls that led to the line tell one use of it from another.
    words.dedup_by_key(|address| microcode.origin(*address).rsplit(|&other| other == line).next());
    Ok(words)
}

/// The word or the two words that a register holds.
pub(crate) fn halves(register: Register) -> Vec<Place> {
    register.places()
}

pub(crate) fn registers() -> impl Iterator<Item = Place> {
    Register::all().flat_map(halves).chain([Place::Reply, Place::StackLimit])
}
