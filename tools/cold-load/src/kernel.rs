//! The kernel's forms, with what tells TAO where each was written.

use crate::ColdLoadError;
use crate::interface::Interface;
use crate::reader::{Form, read_all};
use crate::source::Sources;

/// Each form comes after one that sets `*origin*` to its file and line, as `tao/kernel/reader/notes.tao` does for the
/// files that TAO reads. The first release knows no origins.
pub fn forms(tao: Sources<'_>, interface: &Interface<'_>) -> Result<Vec<Form>, ColdLoadError> {
    let files = tao.kernel()?;
    let line_bits = interface.constant("place-line-bits").ok().filter(|_| !tao.is_first_release());
    let paths = files.iter().rev().map(|&(path, _)| Form::String(path.into())).collect();
    let mut forms = Vec::from_iter(line_bits.map(|_| setting("*system-files*", Form::List(paths, None))));
    for (number, (path, text)) in files.iter().enumerate() {
        for (line, form) in read_all(path, text)? {
            let origin = line_bits.map(|bits| bits.min(16)).map(|bits| number << bits | line.min((1 << bits) - 1));
            forms.extend(origin.map(|origin| setting("*origin*", Form::Integer(origin as i32))));
            forms.push(form);
        }
    }
    Ok(forms)
}

fn setting(variable: &str, value: Form) -> Form {
    let symbol = |name: &str| Form::Symbol(name.into());
    let literal = |form| Form::List(vec![symbol("%literal"), form], None);
    Form::List(vec![symbol("%set-word"), literal(symbol(variable)), symbol("%symbol-value"), literal(value)], None)
}
