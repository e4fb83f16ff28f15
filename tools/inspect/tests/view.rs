use elis_assembler::{Microcode, Register, SourceFile, assemble};
use elis_emulator::{Cell, ControlStore, Machine, Memory, Place, Pointer, Tag, Word};
use elis_inspect::{Event, Layout};

/// A machine whose memory the test fills by hand, with the tags of the real microcode.
struct Scene {
    microcode: Microcode,
    machine: Machine,
}

impl Scene {
    fn new() -> Scene {
        let files = elis_microcode::sources().map(|(name, text)| SourceFile::new(name, text));
        let machine = Machine::new(ControlStore::default(), Memory::MIN_CELLS).unwrap();
        Scene { microcode: assemble(files.collect()).unwrap(), machine }
    }

    fn word(&self, tag: &str, datum: u32) -> Word {
        Word::new(self.microcode.symbols().tag(tag).unwrap(), datum)
    }

    fn put(&mut self, address: u32, words: &[(&str, u32)]) {
        let words: Vec<Word> = words.iter().map(|&(tag, datum)| self.word(tag, datum)).collect();
        let cells = words.chunks(2).map(|pair| Cell { car: pair[0], cdr: pair[1] });
        self.machine.memory_mut().load(address, cells).unwrap();
    }

    fn print(&self, tag: &str, datum: u32, limit: usize) -> String {
        Layout::new(self.microcode.symbols()).view(&self.machine).print(self.word(tag, datum), limit)
    }
}

#[test]
fn data_prints_as_lisp() {
    let mut scene = Scene::new();
    scene.put(10, &[("header", 3), ("character", 0x9d7a), ("character", 0x1b), ("character", 0x22)]);
    scene.put(20, &[("fixnum", 0xffffff), ("cons", 21), ("string", 10), ("character", 32)]);
    assert_eq!(scene.print("cons", 20, 80), r#"(-1 "鵺\u{1b}\"" . #\space)"#);
}

#[test]
fn resolved_code_prints_as_its_form() {
    let mut scene = Scene::new();
    let car = scene.microcode.symbols().label("car").unwrap().index() as u32;
    scene.put(10, &[("micro", car), ("cons", 11), ("local", 2), ("nil", 0)]);
    assert_eq!(scene.print("form", 10, 80), "(car $2)");
}

#[test]
fn circles_are_cut_short() {
    let mut scene = Scene::new();
    scene.put(10, &[("fixnum", 1), ("cons", 10), ("cons", 11), ("cons", 11), ("variable", 12), ("nil", 0)]);
    assert_eq!(scene.print("cons", 10, 8), "(1 1 1 1...");
    assert_eq!(scene.print("cons", 11, 4), "((((...");
    assert_eq!(scene.print("variable", 12, 80), "...");
}

#[test]
fn half_built_blocks_print_raw() {
    let mut scene = Scene::new();
    scene.put(10, &[("header", 0xffffff), ("fixnum", 7)]);
    assert_eq!(scene.print("string", 10, 80), "#<string 10>");
    assert_eq!(scene.print("symbol", 500, 80), "#<symbol 500>");
    assert_eq!(scene.print("vector", 10, 7), "#(7 0 0...");
}

#[test]
fn any_word_over_any_memory_prints_within_its_limit() {
    let mut scene = Scene::new();
    let tags: Vec<Tag> = scene.microcode.symbols().tags().map(|(_, tag)| tag).collect();
    let scattered = |n: u32| n.wrapping_mul(2_654_435_761) >> 8;
    let word = |n: u32| Word::new(tags[scattered(n) as usize % tags.len()], scattered(n + 7) % 500);
    scene.machine.memory_mut().load(0, (0..500).map(|n| Cell { car: word(2 * n), cdr: word(2 * n + 1) })).unwrap();
    let layout = Layout::new(scene.microcode.symbols());
    for word in (0..=255).flat_map(|tag| (0..500).chain([Word::DATUM_MASK]).map(move |n| Word::new(Tag(tag), n))) {
        assert!(layout.view(&scene.machine).print(word, 50).chars().count() <= 53, "{word:?}");
    }
}

#[test]
fn a_chain_of_frames_ends_where_it_is_broken() {
    let mut scene = Scene::new();
    let Some(Register::General(fp)) = scene.microcode.symbols().register("fp") else { panic!("fp is a register") };
    for (place, datum) in [
        (Place::Register(fp), 400),
        (Place::Pointer(Pointer::Sp), 400),
        (Place::Stack(399), 300),
        (Place::Stack(299), 400),
    ] {
        scene.machine.set(place, Word(datum)).unwrap();
    }
    let layout = Layout::new(scene.microcode.symbols());
    assert_eq!(layout.view(&scene.machine).frames().map(|frame| frame.address).collect::<Vec<_>>(), [400, 300]);
}

#[test]
fn microcode_that_declares_nothing_shows_raw_words() {
    let microcode = assemble(vec![SourceFile::new("bare.mic", "routine reset diverges\n        halt\n")]).unwrap();
    let machine = Machine::new(ControlStore::default(), Memory::MIN_CELLS).unwrap();
    let layout = Layout::new(microcode.symbols());
    let view = layout.view(&machine);
    assert_eq!((view.frames().count(), view.choice_count(), view.heap(), view.form()), (0, 0, None, None));
    assert_eq!((view.tag_name(Word(0x2000_0005)).as_str(), view.target(Word(0x2000_0005))), ("20", None));
    assert!(layout.event_points(Event::Form).is_empty() && view.find_symbol("car").is_none());
    assert_eq!(view.stack_words(0..3).iter().map(|word| word.address).collect::<Vec<_>>(), [2, 1, 0]);
}
