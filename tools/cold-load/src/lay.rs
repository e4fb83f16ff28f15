//! The cold image: the microcode's own names, and the kernel as one form for reset to evaluate.

use std::iter;

use elis_emulator::Word;
use elis_host::signal;
use elis_text::indentation::{BODY_FORMS, BODY_PREFIXES};

use crate::ColdLoadError;
use crate::heap::Heap;
use crate::interface::Interface;
use crate::reader::Form;

/// The cells of a memory in which nothing has been evaluated yet. The first release's TAO is laid without the tools'
/// constants, so that its image comes out as it always has.
pub fn lay(interface: &Interface<'_>, kernel: Vec<Form>, with_tools: bool) -> Result<Vec<u64>, ColdLoadError> {
    let mut heap = Heap::new(interface)?;
    define_functions(&mut heap, interface)?;
    for (name, tag, datum) in interface.named_constants() {
        let symbol = heap.symbol(&name)?;
        heap.define_constant(symbol, heap.word(tag, datum)?, 0)?;
    }
    for (name, form) in tools_constants().filter(|_| with_tools) {
        let (symbol, value) = (heap.symbol(&name)?, heap.form(&form)?);
        heap.define_constant(symbol, value, 0)?;
    }

    // Every variable is made before the list of symbols is, and `%free` is set when nothing more will be laid.
    let progn = iter::once(Form::Symbol("progn".into())).chain(kernel);
    for (name, value) in [
        ("%startup", heap.form(&Form::List(progn.collect(), None))?),
        ("%notes", notes(&mut heap, interface)?),
        ("%static-end", heap.word("fixnum", heap.static_end)?),
        ("%collections", heap.word("fixnum", 0)?),
        ("%collect-always", heap.nil()?),
    ] {
        let variable = heap.symbol(name)?;
        heap.set(variable, "symbol-value", value)?;
    }
    let (cold_symbols, free) = (heap.symbol("%cold-symbols")?, heap.symbol("%free")?);
    let symbols = heap.list(&heap.symbols.clone())?;
    heap.set(cold_symbols, "symbol-value", symbols)?;
    heap.set(free, "symbol-value", heap.word("fixnum", heap.free())?)?;
    Ok(heap.into_cells())
}

fn define_functions(heap: &mut Heap<'_>, interface: &Interface<'_>) -> Result<(), ColdLoadError> {
    for primitive in &interface.primitives {
        let name = heap.symbol(primitive.name)?;
        let block = heap.block("primitive", &vec![heap.nil()?; interface.constant("primitive-words")?.into()])?;
        heap.set(block, "primitive-name", name)?;
        heap.set(block, "primitive-arity", heap.word("fixnum", primitive.arity)?)?;
        heap.set(block, "primitive-body", heap.word("micro", primitive.body)?)?;
        heap.set(block, "primitive-inline", heap.word("micro", primitive.inline)?)?;
        heap.set(name, "symbol-function", block)?;
    }
    for &(name, address) in &interface.specials {
        let name = heap.symbol(name)?;
        let special = heap.cells("special", &[heap.nil()?, heap.word("micro", address)?])?;
        heap.set(name, "symbol-function", special)?;
    }
    Ok(())
}

/// What TAO and the tools must agree on: the codes of signals, and how Lisp is indented.
fn tools_constants() -> impl Iterator<Item = (String, Form)> {
    let count = |count: usize| Form::Integer(count as i32);
    let names = |names: &'static str| names.split(' ').map(|name| Form::Symbol(name.into()));
    let forms = BODY_FORMS.iter().map(|&(n, row)| Form::List(iter::once(count(n)).chain(names(row)).collect(), None));
    let prefixes =
        BODY_PREFIXES.iter().map(|&(n, it)| Form::List(vec![count(n)], Some(Form::String(it.into()).into())));
    let signals = signal::NAMED.iter().map(|&(name, code)| (format!("%signal-{name}"), Form::Integer(code as i32)));
    signals.chain([
        ("%body-forms".into(), Form::List(forms.collect(), None)),
        ("%body-prefixes".into(), Form::List(prefixes.collect(), None)),
    ])
}

/// The list from which TAO words its errors.
fn notes(heap: &mut Heap<'_>, interface: &Interface<'_>) -> Result<Word, ColdLoadError> {
    let mut notes = Vec::new();
    for note in &interface.notes {
        let owner = heap.symbol(note.primitive.unwrap_or("nil"))?;
        notes.push(heap.note(note, owner)?);
    }
    heap.list(&notes)
}
