//! Moves a finished image to other microcode. Each microaddress in it is that of a primitive, an operator or a note, so
//! the old symbol table gives its name, and the new one its place.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use elis_assembler::Microcode;
use elis_emulator::{CONTROL_STORE_WORDS, Microword, Tag, Word};
use elis_image::Image;

use crate::ColdLoadError;
use crate::adopt::Names;
use crate::heap::Heap;
use crate::interface::{Interface, Note};

/// Added to the addresses of new entry points while the image still runs on its old microcode.
const PENDING: i64 = CONTROL_STORE_WORDS as i64;
const DIFFERENCES_NAMED: usize = 3;

/// Why an image cannot run on some microcode.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Misfit(pub(crate) String);

impl From<ColdLoadError> for Misfit {
    fn from(error: ColdLoadError) -> Misfit {
        Misfit(error.to_string())
    }
}

/// The same image on other microcode, which may have moved any word, and added primitives, operators, constants and
/// tags. It may not have changed or dropped one of those. None of the new microcode is run.
pub fn relink(image: Image, microcode: &Microcode) -> Result<Image, Misfit> {
    let before = image.microcode().clone();
    let (old, new) = (Interface::of(before.symbols())?, Interface::of(microcode.symbols())?);
    check_layouts(&old, &new)?;
    if let Some(name) = changed_hashes(&before, microcode).next() {
        return Err(Misfit(format!("`{name}` has changed, and the image holds hashes that it made")));
    }
    if old == new {
        return Ok(image.with_microcode(microcode.clone()));
    }
    let moves = Moves { micro: old.tag("micro")?, addresses: addresses(&old, &new)? };
    let image = new_names(&old, &new)?.give_to(image)?;

    let mut heap = Heap::of(&new, image.cells());
    heap.change_words(|word| moves.apply(word));
    move_notes(&mut heap, &new.notes)?;
    let file = |(name, bytes): (&String, &Arc<[u8]>)| {
        let library = str::from_utf8(bytes).ok().filter(|_| name.starts_with("libraries/"));
        Ok((name.clone(), library.map_or(Ok(bytes.clone()), |text| moves.apply_to_library(text, &old))?))
    };
    let files = image
        .files()
        .iter()
        .map(file)
        .chain(new.labels(microcode.symbols()).map(Ok))
        .collect::<Result<_, ColdLoadError>>()?;
    Ok(Image::new(microcode.clone(), heap.into_cells()).with_files(files))
}

fn check_layouts(old: &Interface<'_>, new: &Interface<'_>) -> Result<(), Misfit> {
    if !new.versions.contains(&old.versions[0]) {
        let (needed, own) = (old.versions[0], new.versions[0]);
        return Err(Misfit(format!("the image needs version {needed} of the interface, and the microcode has {own}")));
    }
    let tags = old.tags.iter().filter(|&(name, tag)| new.tags.get(name) != Some(tag));
    let constants = old.constants.iter().filter(|&(name, value)| new.constants.get(name) != Some(value));
    let symbols = new.known_symbols.iter().filter(|known| !old.known_symbols.contains(known));
    let specials = new.specials.iter().filter(|(name, _)| old.specials.iter().all(|(other, _)| other != name));
    let successors = new.primitives_by_name();
    let arity = |name: &str| successors.get(name).map(|it| it.arity);
    let primitives = old.primitives_by_name().into_iter().filter(|(name, it)| arity(name) != Some(it.arity));
    let differences = (tags.map(|(name, _)| ("tag", *name)))
        .chain(constants.map(|(name, _)| ("constant", *name)))
        .chain(symbols.map(|(name, _)| ("known symbol", *name)))
        .chain(specials.map(|(name, _)| ("special form", *name)))
        .chain(primitives.map(|(name, _)| ("primitive", name)));
    let named: Vec<String> = differences.map(|(kind, name)| format!("the {kind} `{name}`")).collect();
    match named.len() {
        0 => Ok(()),
        1..=DIFFERENCES_NAMED => Err(Misfit(format!("they differ in {}", named.join(" and ")))),
        _ => Err(Misfit(format!("they differ in {} and more", named[..DIFFERENCES_NAMED].join(", ")))),
    }
}

/// The routines with `hash` in their names whose words are not the same in both, wherever they branch to.
fn changed_hashes<'a>(old: &'a Microcode, new: &Microcode) -> impl Iterator<Item = &'a str> {
    let words = |microcode: &Microcode, name| {
        let unplaced = |word: &Microword| if word.branch().has_target() { word.with_next(0) } else { *word };
        Some(microcode.words()[microcode.symbols().routine(name)?.range()].iter().map(unplaced).collect::<Vec<_>>())
    };
    let names = old.symbols().routines().iter().map(|routine| routine.name.as_str());
    names.filter(move |&name| name.contains("hash") && words(old, name) != words(new, name))
}

/// Where each old entry point has gone.
fn addresses(old: &Interface<'_>, new: &Interface<'_>) -> Result<HashMap<i64, i64>, Misfit> {
    let (places, mut moves) = (new.entry_points(), HashMap::new());
    for (entry @ (kind, name), from) in old.entry_points() {
        let to = *places.get(&entry).ok_or_else(|| Misfit(format!("they differ in the {kind} `{name}`")))?;
        if *moves.entry(from).or_insert(to) != to {
            return Err(Misfit(format!("the {kind} `{name}` has parted from another that started at the same word")));
        }
    }
    Ok(moves)
}

fn new_names(old: &Interface<'_>, new: &Interface<'_>) -> Result<Names, Misfit> {
    let mut names = Names::default();
    let known: HashSet<String> = old.named_constants().into_iter().map(|(name, ..)| name).collect();
    let primitives = old.primitives_by_name();
    for (name, tag, datum) in new.named_constants().into_iter().filter(|(name, ..)| !known.contains(name)) {
        names.add_constant(&name, new.tag(tag)?.0, if tag == "micro" { datum + PENDING } else { datum });
    }
    let added = new.primitives_by_name().into_iter().filter(|(name, _)| !primitives.contains_key(name));
    added.for_each(|(_, primitive)| names.add_primitive(primitive, PENDING));
    Ok(names)
}

struct Moves {
    micro: Tag,
    addresses: HashMap<i64, i64>,
}

impl Moves {
    /// The reader and the printer put the tag on a few small numbers too, which are no entry points.
    fn apply(&self, word: Word) -> Word {
        if word.tag() != self.micro {
            return word;
        }
        let old = i64::from(word.datum());
        let pending = (PENDING..2 * PENDING).contains(&old).then_some(old - PENDING);
        Word::new(self.micro, self.addresses.get(&old).copied().or(pending).unwrap_or(old) as u32)
    }

    /// `microcode/memory/relocate.mic` draws the pieces that a library's words are written in.
    fn apply_to_library(&self, text: &str, interface: &Interface<'_>) -> Result<Arc<[u8]>, ColdLoadError> {
        let constant = |name| interface.constant(name).map(u32::from);
        let (bits, bias, high_kind) =
            (constant("piece-bits")?.min(24), constant("piece-bias")?, constant("piece-high")?);
        let piece = |datum: u32, low: u32| char::from_u32(((datum & ((1 << bits) - 1)) + bias) << 8 | low);
        let (mut moved, mut high) = (String::with_capacity(text.len()), None);
        for character in text.chars() {
            let (datum, low) = ((u32::from(character) >> 8).wrapping_sub(bias), u32::from(character) & 0xff);
            if low == high_kind {
                high = Some((character, datum << bits));
            } else if low == self.micro.0.into() {
                let datum = self.apply(Word::new(self.micro, datum | high.take().map_or(0, |(_, it)| it))).datum();
                moved.extend(piece(datum >> bits, high_kind).filter(|_| datum >> bits != 0));
                moved.extend(piece(datum, low));
            } else {
                moved.extend(high.take().map(|(character, _)| character).into_iter().chain([character]));
            }
        }
        Ok(moved.as_bytes().into())
    }
}

/// Each row of `%notes` is used again if it can be, so that an edit that only moves words adds no cell.
fn move_notes(heap: &mut Heap<'_>, notes: &[Note<'_>]) -> Result<(), ColdLoadError> {
    let missing = |name| ColdLoadError::Layout(format!("comes with an image that has no `{name}`"));
    let variable = heap.find_symbol("%notes", |_| true).ok_or_else(|| missing("%notes"))?;
    let free = heap.find_symbol("%free", |_| true).ok_or_else(|| missing("%free"))?;
    let mut list = heap.get(variable, "symbol-value").ok_or_else(|| missing("%notes"))?;
    let mut waiting: Vec<&Note<'_>> = notes.iter().collect();
    for row in heap.elements(list) {
        let [_, text, owner] = heap.elements(row)[..] else { continue };
        let (text, owner) = (heap.text(text), heap.get(owner, "symbol-name").and_then(|name| heap.text(name)));
        let is_same = |note: &&Note<'_>| {
            text.as_deref() == Some(note.text) && owner.as_deref() == Some(note.primitive.unwrap_or("nil"))
        };
        let note = waiting.iter().position(is_same).map(|index| waiting.remove(index));
        heap.set_car(row, heap.word("fixnum", note.map_or(-1, |note| note.address.index() as i64))?);
    }
    let primitive = heap.word("primitive", 0)?.tag();
    for note in waiting {
        let is_primitive = |symbol| heap.get(symbol, "symbol-function").is_some_and(|it| it.tag() == primitive);
        let owner = note.primitive.and_then(|name| heap.find_symbol(name, is_primitive)).map_or(heap.nil(), Ok)?;
        let row = heap.note(note, owner)?;
        list = heap.cells("cons", &[row, list])?;
    }
    heap.set(variable, "symbol-value", list)?;
    heap.set(free, "symbol-value", heap.word("fixnum", heap.free())?)
}
