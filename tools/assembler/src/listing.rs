//! The listing: the source, with each word's address and bits beside the line that gave rise to it.

use std::collections::HashMap;

use elis_emulator::{Address, CONTROL_STORE_WORDS};

use crate::microcode::Microcode;
use crate::source::Location;

impl Microcode {
    /// Every line of source. Under a macro call or a repeated line, each of its words is disassembled after a `+`.
    pub fn listing(&self) -> String {
        let mut by_line: HashMap<Location, Vec<Address>> = HashMap::new();
        for (address, origin) in (0..).map(Address::new).zip(&self.origins) {
            if let Some(&outermost) = origin.last() {
                by_line.entry(outermost).or_default().push(address);
            }
        }
        let word = |address: Address| format!("{address:5}  {:016x}", u64::from(self.words[address.index()]));

        let mut lines = Vec::new();
        for (file, source) in self.files.iter().enumerate() {
            lines.push(format!("; {}", source.name()));
            for (line, text) in (1..).zip(source.text().lines()) {
                let addresses = by_line.get(&Location { file, line }).map_or(&[][..], Vec::as_slice);
                let (own, unfolded) = match addresses {
                    &[address] if self.origin(address).len() == 1 => (word(address), &[][..]),
                    _ => (String::new(), addresses),
                };
                lines.push(format!("{own:23}  {line:5}  {text}").trim_end().to_owned());
                lines.extend(unfolded.iter().map(|&address| {
                    let text = self.symbols.disassemble_word(self.words[address.index()], address);
                    format!("{}      +          {text}", word(address))
                }));
            }
            lines.push(String::new());
        }
        lines.push(format!("; {} of {CONTROL_STORE_WORDS} words\n", self.words.len()));
        lines.join("\n")
    }
}
