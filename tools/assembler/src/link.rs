//! Places the routines in the control store, and gives every name its value.

use std::collections::HashMap;
use std::ops::Range;

use elis_emulator::CONTROL_STORE_WORDS;

use crate::diagnostic::{Diagnostic, Diagnostics, Fallible};
use crate::evaluate::{Definitions, Values};
use crate::expression::{Expression, Name};
use crate::program::{self, Draft, Header, Program, Row, Word};
use crate::register::{Register, RegisterSet};
use crate::symbols::{Contract, Item, Record, Routine, Symbols};

/// A tag has 8 bits, so no dispatch reaches further.
const MAX_ENTRIES: i64 = 256;
/// How long a chain of registers or groups may be, each named by the one before.
const MAX_CHAIN: usize = 32;

/// A program whose words are ready to be encoded.
pub(crate) struct Linked<'a> {
    pub symbols: Symbols,
    /// The source of each routine of the symbols.
    pub drafts: Vec<&'a Draft>,
    /// The source of each word. A table's entry may lack one, after an error.
    pub slots: Vec<Option<&'a Word>>,
    /// In order of address.
    pub scopes: Vec<Scope<'a>>,
}

/// The words that one contract covers: a routine's, or those after a label that has a contract of its own.
pub(crate) struct Scope<'a> {
    pub name: &'a Name,
    pub contract: Contract,
    pub words: Range<usize>,
    /// An index into the routines and the drafts.
    pub routine: usize,
}

/// Gives nothing if the words do not fit the control store.
pub(crate) fn link<'a>(program: &'a mut Program, diagnostics: &mut Diagnostics) -> Option<Linked<'a>> {
    let mut symbols = Symbols::default();
    name_registers(program, &mut symbols, diagnostics);
    let Program { definitions, routines, records, .. } = program;
    let mut linked = Linked { symbols, drafts: order(routines, diagnostics), slots: Vec::new(), scopes: Vec::new() };
    let placed = linked.place(definitions, diagnostics);
    diagnostics.check(placed)?;
    linked.symbols.add_numbers(definitions, diagnostics);
    for Row { kind, items, .. } in records.iter() {
        let items = items.iter().map(|item| match item {
            program::Item::Text(text) => Ok(Item::Text(text.to_string())),
            program::Item::Number(number) => {
                definitions.within(number, "an item", i64::MIN..=i64::MAX).map(Item::Number)
            }
        });
        let record = diagnostics.check(items.collect()).map(|items| Record { kind: kind.text.to_string(), items });
        linked.symbols.records.extend(record);
        if diagnostics.is_full() {
            return None;
        }
    }
    Some(linked)
}

/// The order of the source, but with `reset` and whatever it falls into first.
fn order<'a>(routines: &'a [Draft], diagnostics: &mut Diagnostics) -> Vec<&'a Draft> {
    let mut drafts: Vec<&Draft> = routines.iter().collect();
    if let Some(reset) = drafts.iter().position(|draft| &*draft.name.text == "reset") {
        let falls = drafts[reset..].iter().take_while(|draft| draft.falls_into.is_some()).count();
        let end = (reset + falls + 1).min(drafts.len());
        drafts[..end].rotate_left(reset);
    }
    for (index, draft) in drafts.iter().enumerate() {
        let (Some(wanted), next) = (&draft.falls_into, drafts.get(index + 1)) else { continue };
        let error = Diagnostic::new(wanted.span, format!("`{}` is not the next routine", wanted.text));
        match next {
            Some(next) if next.name.text == wanted.text => {}
            _ if &*wanted.text == "reset" => diagnostics.report(error.help("`reset` is placed at address 0")),
            Some(next) => diagnostics.report(error.label(next.name.span, "this one is")),
            None => diagnostics.report(error),
        }
    }
    drafts
}

impl<'a> Linked<'a> {
    fn place(&mut self, definitions: &mut Definitions, diagnostics: &mut Diagnostics) -> Fallible<()> {
        let mut labels = HashMap::new();
        for (routine, &draft) in self.drafts.iter().enumerate() {
            let start = self.slots.len();
            if let Some(size) = &draft.size {
                self.slots.extend(entries(draft, size, definitions, diagnostics));
            }
            let body = self.slots.len();
            self.slots.extend(draft.words.iter().map(Some));
            let own = draft.labels.iter().map(|(name, offset)| (name, body + offset)).chain([(&draft.name, start)]);
            if self.slots.len() > CONTROL_STORE_WORDS || own.clone().any(|(_, at)| at >= CONTROL_STORE_WORDS) {
                let message = format!("the microcode does not fit the control store's {CONTROL_STORE_WORDS} words");
                return Err(Diagnostic::new(draft.name.span, message).label(draft.name.span, "this passes the end"));
            }
            for (name, address) in own {
                labels.entry(name.text.clone()).or_insert(address as u16);
            }
            let first = self.scopes.len();
            let parts = draft.parts.iter().map(|(label, header)| (&draft.labels[*label], header));
            let parts = parts.map(|((name, offset), header)| (name, header, body + offset));
            for (name, header, from) in [(&draft.name, &draft.header, start)].into_iter().chain(parts) {
                // A contract with an error in it is not checked, as if the routine diverged.
                let contract = diagnostics.check(self.symbols.contract(header));
                let contract = contract.unwrap_or(Contract { diverges: true, ..Contract::default() });
                self.scopes[first..].last_mut().into_iter().for_each(|before| before.words.end = from);
                self.scopes.push(Scope { name, contract, words: from..self.slots.len(), routine });
            }
            let parts = self.scopes[first + 1..].iter().map(|part| part.contract.to_record(&part.name.text));
            self.symbols.records.extend(parts);
            self.symbols.routines.push(Routine {
                name: draft.name.text.to_string(),
                contract: self.scopes[first].contract,
                start: start as u16,
                length: (self.slots.len() - start) as u16,
                entries: draft.size.as_ref().map(|_| (body - start) as u16),
                falls_through: draft.falls_into.is_some(),
            });
        }
        let notes = self.slots.iter().zip(0..).filter_map(|(slot, address)| {
            Some((address, slot.as_ref()?.statement.as_ref()?.note.as_ref()?.to_string()))
        });
        self.symbols.notes = notes.collect();
        self.symbols.labels = labels.iter().map(|(name, &address)| (name.to_string(), address)).collect();
        definitions.labels = labels;
        Ok(())
    }
}

/// A table's words in order. The hardware masks a tag to find its entry, and so does this.
fn entries<'a>(
    draft: &'a Draft,
    size: &Expression,
    definitions: &Definitions,
    diagnostics: &mut Diagnostics,
) -> Vec<Option<&'a Word>> {
    let count =
        definitions.within(size, "a table's size", 1..=MAX_ENTRIES).and_then(|count| match count.count_ones() {
            1 => Ok(count as usize),
            _ => Err(Diagnostic::new(size.span, format!("a table's size must be a power of two, but this is {count}"))),
        });
    let Some(count) = diagnostics.check(count) else { return vec![None] };

    // The last place is the one for `else`.
    let mut places: Vec<Option<(&Word, _)>> = vec![None; count + 1];
    for (keys, word) in &draft.entries {
        let tags = keys.tags.iter().map(|tag| Ok((usize::from(definitions.tag_value(tag)?) % count, tag.span)));
        for key in tags.chain(keys.tags.is_empty().then_some(Ok((count, keys.span)))) {
            let Some((index, span)) = diagnostics.check(key) else { continue };
            let (first, first_span) = *places[index].get_or_insert((word, span));
            if !std::ptr::eq(first, word) {
                let entry = if index == count { "`else`".to_owned() } else { format!("entry {index}") };
                let error = Diagnostic::new(span, format!("{entry} of `{}` is given twice", draft.name.text));
                diagnostics.report(error.label(first_span, "first given here"));
            }
        }
    }
    let words: Vec<Option<&Word>> = places[..count].iter().map(|place| Some(place.or(places[count])?.0)).collect();
    if let Some(index) = words.iter().position(Option::is_none) {
        let error = Diagnostic::new(draft.name.span, format!("`{}` has no entry {index}", draft.name.text));
        diagnostics.report(error.help("`else:` fills the entries that no tag names"));
    }
    words
}

fn name_registers(program: &Program, symbols: &mut Symbols, diagnostics: &mut Diagnostics) {
    let aliases: HashMap<&str, &Name> = program.registers.iter().map(|(name, other)| (&*name.text, other)).collect();
    for (name, target) in &program.registers {
        let chain = std::iter::successors(Some(target), |name| aliases.get(&*name.text).copied());
        match chain.take(MAX_CHAIN).find_map(|name| Register::built_in(&name.text)) {
            Some(register) => symbols.registers.push((name.text.to_string(), register)),
            None => diagnostics.report(
                Diagnostic::new(target.span, format!("`{}` is not a register", target.text))
                    .help("the registers are r0 to r31, m0 to m3, sp, p1, p2 and q"),
            ),
        }
    }

    let mut declared: HashMap<&str, &Name> = program.registers.iter().map(|(name, _)| (&*name.text, name)).collect();
    for (name, _) in &program.groups {
        if let Some(first) = declared.insert(&name.text, name) {
            diagnostics.report(Diagnostic::duplicate(name.span, &name.text, first.span));
        }
    }
    // A group may list a later one, so each round takes those whose members are all known.
    let mut waiting: Vec<&(Name, Vec<Name>)> = program.groups.iter().collect();
    for _ in 0..MAX_CHAIN {
        waiting.retain(|(name, members)| {
            let set = members.iter().try_fold(RegisterSet::default(), |set, name| Some(set | symbols.set(&name.text)?));
            symbols.groups.extend(set.map(|set| (name.text.to_string(), set)));
            set.is_none()
        });
    }
    for (_, members) in waiting {
        if !diagnostics.is_full() {
            diagnostics.check(symbols.union(members));
        }
    }
}

impl Symbols {
    fn set(&self, name: &str) -> Option<RegisterSet> {
        let all = (name == "all").then_some(RegisterSet::ALL);
        all.or_else(|| self.group(name)).or_else(|| self.register(name).map(RegisterSet::from))
    }

    fn union(&self, names: &[Name]) -> Fallible<RegisterSet> {
        names.iter().try_fold(RegisterSet::default(), |set, name| {
            let known = self.registers().map(|(name, _)| name).chain(self.groups.keys().map(String::as_str));
            let unknown = || Diagnostic::unknown(name.span, "register or group", &name.text, known);
            Ok(set | self.set(&name.text).ok_or_else(unknown)?)
        })
    }

    fn contract(&self, header: &Header) -> Fallible<Contract> {
        Ok(Contract {
            takes: self.union(&header.takes)?,
            returns: self.union(&header.returns)?,
            spoils: self.union(&header.spoils)?,
            keeps: self.union(&header.keeps)?,
            collects: header.collects || header.spoils.iter().any(|name| &*name.text == "all"),
            diverges: header.diverges,
        })
    }

    /// A constant or tag with an error stands as 0, so that its uses report nothing more.
    fn add_numbers(&mut self, definitions: &Definitions, diagnostics: &mut Diagnostics) {
        let mut value = |definition, what: &str, range| {
            if diagnostics.is_full() {
                return 0;
            }
            let forced = definitions.force(definition, 0);
            diagnostics.check(forced.and_then(|_| definitions.within(&definition.expression, what, range))).unwrap_or(0)
        };
        for tag in &definitions.tags.list {
            self.tags.push((tag.name.text.to_string(), value(tag, "a tag", 0..=255) as u8));
        }
        for constant in &definitions.constants.list {
            self.constants.insert(constant.name.text.to_string(), value(constant, "a constant", i64::MIN..=i64::MAX));
        }
    }
}
