//! The cold image: the microcode's own names, and the kernel as one form for reset to evaluate.

use elis_emulator::Word;

use crate::ColdLoadError;
use crate::heap::Heap;
use crate::interface::Interface;
use crate::reader::Form;

/// The cells of a memory in which nothing has been evaluated yet.
pub fn lay(interface: &Interface<'_>, kernel: Vec<Form>) -> Result<Vec<u64>, ColdLoadError> {
    let mut heap = Heap::new(interface)?;
    define_functions(&mut heap, interface)?;
    define_constants(&mut heap, interface)?;

    // Every variable is made before the list of symbols is, and `%free` is set when nothing more will be laid.
    let progn = std::iter::once(Form::Symbol("progn".into())).chain(kernel);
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

/// `%NAME`, `%tag-NAME` and `%op-NAME`. A symbol that the microcode knows stays what it is.
fn define_constants(heap: &mut Heap<'_>, interface: &Interface<'_>) -> Result<(), ColdLoadError> {
    let numbers = interface.constants.iter().map(|(name, &number)| (format!("%{name}"), "fixnum", number));
    let tags = interface.tags.iter().map(|(name, tag)| (format!("%tag-{name}"), "fixnum", tag.0.into()));
    let operators = interface.operators.iter().map(|&(name, address)| (format!("%op-{name}"), "micro", address));
    for (name, tag, datum) in numbers.chain(tags).chain(operators) {
        if interface.known_symbols.iter().all(|&(known, _)| known != name) {
            let symbol = heap.symbol(&name)?;
            heap.define_constant(symbol, heap.word(tag, datum)?, 0)?;
        }
    }
    Ok(())
}

/// A list of `(address text primitive)`, from which TAO words its errors.
fn notes(heap: &mut Heap<'_>, interface: &Interface<'_>) -> Result<Word, ColdLoadError> {
    let mut notes = Vec::new();
    for note in &interface.notes {
        let address = heap.word("fixnum", note.address.index() as i64)?;
        let row = [address, heap.string(note.text)?, heap.symbol(note.primitive.unwrap_or("nil"))?];
        notes.push(heap.list(&row)?);
    }
    heap.list(&notes)
}
