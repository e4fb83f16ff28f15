//! `PLACE = VALUE`, for the command `set` and the option `--set`.

use elis_assembler::Symbols;
use elis_emulator::{Machine, Place, Word};

use crate::error::Error;
use crate::expression::Parser;

/// The place that the text names, and the word to put there.
pub fn assignment(symbols: &Symbols, machine: &Machine, text: &str) -> Result<(Place, Word), Error> {
    let mut parser = Parser::new(symbols, text);
    let place = match *parser.term()?.places(machine)? {
        [place] => place,
        [] => return Err(Error::new("only a register, a stack word or half of a cell can be set")),
        _ => return Err(Error::new("that is two words; add .car or .cdr")),
    };
    let _ = parser.sign("<-") || parser.sign("=");
    let word = parser.value()?.value(machine).word()?;
    parser.end().map(|()| (place, word))
}
