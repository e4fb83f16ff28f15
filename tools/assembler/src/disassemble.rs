//! Writes a whole microprogram as source, from its words and symbols alone.

use std::cmp::Reverse;
use std::collections::HashMap;

use elis_emulator::{Address, Tag};

use crate::lexer::quote;
use crate::microcode::Microcode;
use crate::register::RegisterSet;
use crate::symbols::{Contract, Item, LABEL_CONTRACT, Routine, Symbols};

const INDENT: &str = "        ";

impl Microcode {
    /// Source that assembles to the same words and symbols.
    pub fn disassemble(&self) -> String {
        let mut paragraphs = self.symbols.declarations();
        let routines = self.symbols.routines();
        let contracts = self.symbols.records(LABEL_CONTRACT).filter_map(Contract::from_record).collect();
        for (index, routine) in routines.iter().enumerate() {
            let mut lines = self.routine(routine, &contracts);
            let next = routines.get(index + 1).filter(|_| routine.falls_through);
            lines.extend(next.map(|next| format!("{INDENT}fall into {}", next.name)));
            paragraphs.push(lines);
        }
        let paragraphs = paragraphs.iter().filter(|lines| !lines.is_empty()).map(|lines| lines.join("\n") + "\n");
        paragraphs.collect::<Vec<String>>().join("\n")
    }

    fn routine(&self, routine: &Routine, contracts: &HashMap<&str, Contract>) -> Vec<String> {
        let mut lines = vec![self.symbols.header(routine)];
        let range = routine.range();
        let body = range.start + usize::from(routine.entries.unwrap_or(0));
        if routine.entries.is_some() {
            lines.extend(self.entries(range.start..body));
            lines.push("end".to_owned());
        }
        let mut labels: Vec<(&str, usize)> = self.symbols.local_labels(routine).collect();
        labels.sort_by_key(|&(_, address)| Reverse(address));
        for address in body..=range.end {
            while let Some((label, _)) = labels.pop_if(|(_, other)| *other <= address) {
                let contract = contracts.get(&*format!("{}{label}", routine.name));
                let contract = contract.map(|contract| self.symbols.spell_contract(contract, true));
                lines.push(format!("{label}:{}", contract.unwrap_or_default()));
            }
            lines.extend(range.contains(&address).then(|| format!("{INDENT}{}", self.statement(address))));
        }
        lines
    }

    /// Entries that are alike share a line, and the commonest is the `else`.
    fn entries(&self, range: std::ops::Range<usize>) -> Vec<String> {
        let mut groups: Vec<(String, Vec<String>)> = Vec::new();
        for (address, tag) in range.zip(0..=u8::MAX) {
            let name = self.symbols.tag_name(Tag(tag)).filter(|&name| name != "else" && name != "pop");
            let (statement, key) = (self.statement(address), name.map_or_else(|| tag.to_string(), str::to_owned));
            match groups.iter_mut().find(|(other, _)| *other == statement) {
                Some((_, keys)) => keys.push(key),
                None => groups.push((statement, vec![key])),
            }
        }
        if let Some(commonest) = (0..groups.len()).max_by_key(|&index| groups[index].1.len()) {
            let (statement, _) = groups.remove(commonest);
            groups.push((statement, vec!["else".to_owned()]));
        }
        groups.iter().map(|(statement, keys)| format!("{INDENT}{}: {statement}", keys.join(", "))).collect()
    }

    fn statement(&self, index: usize) -> String {
        let address = Address::new(index as u32);
        let (code, comment) = self.symbols.source_of(self.words[index], address);
        let note = self.symbols.note(address).map(|note| format!(" {}", quote(note)));
        code + &note.unwrap_or_default() + &comment.map(|comment| format!(" ; {comment}")).unwrap_or_default()
    }
}

impl Symbols {
    /// A paragraph for each kind.
    fn declarations(&self) -> Vec<Vec<String>> {
        let records = self.records.iter().filter(|record| record.kind != LABEL_CONTRACT).map(|record| {
            let items = record.items.iter().map(|item| match item {
                Item::Text(text) => format!(" {}", quote(text)),
                Item::Number(number) => format!(" {number}"),
            });
            format!("record {}{}", record.kind, items.collect::<Vec<String>>().join(","))
        });
        vec![
            self.tags().map(|(name, tag)| format!("tag {name} = {:#04x}", tag.0)).collect(),
            self.constants().map(|(name, value)| format!("constant {name} = {value}")).collect(),
            self.registers().map(|(name, register)| format!("register {name} = {register}")).collect(),
            self.groups.iter().map(|(name, &set)| format!("group {name} = {}", self.list(set))).collect(),
            records.collect(),
        ]
    }

    /// The line that opens a routine or a table, with its contract.
    pub fn header(&self, routine: &Routine) -> String {
        let opening = match routine.entries {
            Some(entries) => format!("table {} {entries}", routine.name),
            None => format!("routine {}", routine.name),
        };
        opening + &self.spell_contract(&routine.contract, false)
    }

    /// Each part after a space. A label's must have the arrow.
    fn spell_contract(&self, contract: &Contract, is_labels: bool) -> String {
        let spoils_all = contract.spoils_all();
        let list = |before: &str, set: RegisterSet, after: &str| {
            (!set.is_empty()).then(|| format!("{before}{}{after}", self.list(set)))
        };
        let parts = [
            list("(", contract.takes, ")"),
            list("-> (", contract.returns, ")").or(is_labels.then(|| "-> ()".to_owned())),
            if spoils_all { Some("spoils all".to_owned()) } else { list("spoils ", contract.spoils, "") },
            list("keeps ", contract.keeps, ""),
            (contract.collects && !spoils_all).then(|| "collects".to_owned()),
            contract.diverges.then(|| "diverges".to_owned()),
        ];
        parts.into_iter().flatten().map(|part| format!(" {part}")).collect()
    }

    /// The names of some registers, as a contract lists them.
    pub(crate) fn list(&self, registers: RegisterSet) -> String {
        registers.iter().map(|register| self.register_name(register)).collect::<Vec<String>>().join(" ")
    }
}
