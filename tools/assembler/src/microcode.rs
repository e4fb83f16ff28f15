//! An assembled microprogram, and the passes that make one.

use std::ops::Range;

use elis_emulator::{Address, Microword};

use crate::diagnostic::{Diagnostics, Errors, Fallible, Warnings};
use crate::expression::Parser;
use crate::graph::Graph;
use crate::program::Word;
use crate::source::{Expansions, Location, SourceFile};
use crate::symbols::{Routine, Symbols};
use crate::{contract, expand, flow, lexer, link, lower};

/// The words of a control store, with their symbols and their source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Microcode {
    pub(crate) words: Vec<Microword>,
    pub(crate) symbols: Symbols,
    pub(crate) files: Vec<SourceFile>,
    /// One for each word.
    pub(crate) origins: Vec<Vec<Location>>,
}

impl Microcode {
    /// From address 0, and no longer than the control store.
    pub fn words(&self) -> &[Microword] {
        &self.words
    }

    pub fn symbols(&self) -> &Symbols {
        &self.symbols
    }

    /// Gives names to runs of words that the machine has loaded beyond these. They get no label and no source.
    pub fn with_routines(mut self, routines: impl IntoIterator<Item = (String, Range<usize>)>) -> Microcode {
        self.symbols.routines.extend(routines.into_iter().map(|(name, words)| {
            let (start, length) = (words.start as u16, words.len() as u16);
            Routine { name, contract: Default::default(), start, length, entries: None, falls_through: false }
        }));
        self.symbols.routines.sort_by_key(|routine| routine.start);
        self
    }

    pub fn files(&self) -> &[SourceFile] {
        &self.files
    }

    /// The line that a word was written on, and then the macro calls that led there, innermost first. It is empty for
    /// an address that the microcode does not fill.
    pub fn origin(&self, address: Address) -> &[Location] {
        self.origins.get(address.index()).map_or(&[], Vec::as_slice)
    }

    /// The words that a line gave rise to, itself or by calling a macro.
    pub fn addresses_of(&self, location: Location) -> impl Iterator<Item = Address> {
        let addresses = (0..).map(Address::new).zip(&self.origins);
        addresses.filter(move |(_, origin)| origin.contains(&location)).map(|(address, _)| address)
    }

    /// The text of a line, with its comment.
    pub fn line(&self, location: Location) -> Option<&str> {
        self.files.get(location.file)?.text().lines().nth(location.line.checked_sub(1)?)
    }
}

/// Assembles the files in the order given, or reports everything that is wrong with them.
pub fn assemble(files: Vec<SourceFile>) -> Result<Microcode, Errors> {
    assemble_then(files, |_| Diagnostics::default()).map(|(microcode, _)| microcode)
}

/// The same as [`assemble`], and then follows the paths through the words in search of slips.
pub fn assemble_with_warnings(files: Vec<SourceFile>) -> Result<(Microcode, Warnings), Errors> {
    assemble_then(files, flow::check)
}

fn assemble_then(files: Vec<SourceFile>, warn: fn(&Graph<'_>) -> Diagnostics) -> Result<(Microcode, Warnings), Errors> {
    let mut diagnostics = Diagnostics::default();
    let mut expansions = Expansions::default();
    let Some(mut program) = expand::expand(&files, &mut expansions, &mut diagnostics) else {
        return Err(diagnostics.finish(&files, &expansions));
    };
    let Some(linked) = link::link(&mut program, &mut diagnostics) else {
        return Err(diagnostics.finish(&files, &expansions));
    };

    let encode = |slot: &Option<&Word>| {
        let statement = slot.filter(|_| !diagnostics.is_full())?.statement.as_ref()?;
        diagnostics.check(lower::encode(statement, &linked.symbols))
    };
    let words: Vec<Option<Microword>> = linked.slots.iter().map(encode).collect();
    let graph = Graph::new(&linked, &words);
    contract::check(&graph, &expansions, &mut diagnostics);
    if !diagnostics.is_empty() {
        return Err(diagnostics.finish(&files, &expansions));
    }
    let warnings = Warnings(warn(&graph).finish(&files, &expansions));

    let sources = linked.slots.iter().flatten();
    let origins = sources.map(|word| expansions.trace(word.span).map(|span| span.location).collect()).collect();
    Ok((Microcode { words: words.into_iter().flatten().collect(), symbols: linked.symbols, files, origins }, warnings))
}

impl Symbols {
    /// Assembles one microinstruction to stand at `address`, whose routine gives local labels their meaning. Macros are
    /// not known here, a note is ignored, and no contract is checked.
    pub fn assemble_line(&self, line: &str, address: Address) -> Result<Microword, Errors> {
        let file = SourceFile::new("line", &line.replace(['\r', '\n'], " "));
        self.encode_line(file.text(), address).map_err(|diagnostic| {
            let mut diagnostics = Diagnostics::default();
            diagnostics.report(diagnostic);
            diagnostics.finish(&[file], &Expansions::default())
        })
    }

    pub(crate) fn encode_line(&self, text: &str, address: Address) -> Fallible<Microword> {
        let line = lexer::lex(text, Location { file: 0, line: 1 })?;
        let scope = self.routine_at(address).map(|routine| routine.name.as_str());
        lower::encode(&Parser::new(&line.tokens, line.span, scope).statement()?, self)
    }
}
