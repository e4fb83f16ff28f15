//! Declarations, macros, tables and placement; the listing, the source map and patches.

use elis_assembler::{Location, Register};
use elis_emulator::{Address, Tag};

use crate::support::{SAMPLE, after_sample, build};

/// What the lines assemble to, as the disassembler puts it.
fn words_of(lines: &str) -> Vec<String> {
    let microcode = build(&after_sample(lines));
    let symbols = microcode.symbols();
    let addresses = symbols.routine("trial").unwrap().range();
    addresses.map(|at| symbols.disassemble_word(microcode.words()[at], Address::new(at as u32))).collect()
}

#[test]
fn fields_lie_where_the_manual_says() {
    let word = build("routine reset diverges\nr3 <- r1 + 700, write m2.cdr at r1 + 700, if carry goto 5").words()[0];
    let fields = [(2, 5), (1, 6), (46, 6), (3, 6), (4, 3), (2, 2), (1, 1), (0, 2), (0, 2), (1, 3), (10, 4), (700, 10)];
    let high = fields.into_iter().fold(0, |bits, (value, width)| bits << width | value);
    assert_eq!(u64::from(word), high << 14 | 5);
}

#[test]
fn the_symbol_table_holds_every_declaration() {
    let microcode = build(SAMPLE);
    let symbols = microcode.symbols();
    assert_eq!(symbols.constant("step"), Some(4));
    assert_eq!(symbols.tag("cons"), Some(Tag(0x21)));
    assert_eq!(symbols.register("cell"), Some(Register::Mgr(0)));
    assert_eq!(symbols.group("walkers").unwrap().iter().collect::<Vec<_>>(), [Register::General(1), Register::Mgr(0)]);
    let record = symbols.records("entry").next().unwrap();
    assert_eq!((record.text(0), record.number(1)), (Some("total \"of\"\n"), Some(-1)));
    assert_eq!(record.number(3), symbols.label("total.next").map(|address| address.index() as i64));
    assert_eq!(symbols.note(Address::new(0)), Some("waiting"));
}

#[test]
fn reset_and_what_it_falls_into_come_first() {
    let microcode = build(SAMPLE);
    let placed: Vec<_> =
        microcode.symbols().routines().iter().map(|routine| (&*routine.name, routine.range())).collect();
    assert_eq!(placed, [("reset", 0..3), ("kinds", 3..10), ("total", 10..14), ("stop", 14..15)]);
}

#[test]
fn a_table_places_each_entry_by_its_masked_tag() {
    let microcode = build(SAMPLE);
    let entry = |index: usize| microcode.symbols().disassemble_word(microcode.words()[3 + index], Address::new(3));
    assert_eq!([0, 1, 2, 3].map(entry), ["call stop", "goto .known", "goto .known", "call stop"]);
}

#[test]
fn expressions_have_rusts_precedence() {
    for (expression, value) in [
        ("1 + 2 * 3", 7),
        ("1 << 2 + 1", 8),
        ("6 & 3 | 8", 10),
        ("-7 / 2", -3),
        ("0b101 ^ 0xf", 10),
        ("#cons &~ 1", 32),
    ] {
        let microcode = build(&format!("{SAMPLE}constant it = {expression}"));
        assert_eq!(microcode.symbols().constant("it"), Some(value), "{expression}");
    }
}

#[test]
fn each_expansion_has_its_own_labels() {
    let words = words_of("count-down r4, \"a\"\ncount-down r5 \"b\"");
    assert_eq!(words, ["r4 <- r4 - 1, unless zero goto trial", "r5 <- r5 - 1, unless zero goto .again%3"]);
}

#[test]
fn a_line_is_rearranged_until_it_fits() {
    for (line, word) in [
        ("r3 <- r4 & r5, if r5 is cons return", "r3 <- r5 & r4, if r5 is cons return"),
        ("r3 <- r4, unless r5 is cons return", "r3 <- r4, unless r5 is cons return"),
        ("r3 <- 0, if r5 is cons return", "r3 <- r5 & 0, if r5 is cons return"),
        ("r3 <- -1, goto stop", "r3 <- 0 - 1, goto stop"),
        ("r3 <- r3 + -2, goto stop", "r3 <- r3 - 2, goto stop"),
        ("r3 <- 0x8000, goto stop", "r3 <- 1 << 15, goto stop"),
        ("r3 <- r4, read cell <- r5 + (limit - 3)", "r3 <- r4, read cell <- r5"),
        ("read cell <- r4 + r5, if r5 is cons return", "read cell <- r5 + r4, if r5 is cons return"),
        ("read cell <- r5, if r5 < 6 return", "read cell <- r5, if 5 >= r5 return"),
    ] {
        assert_eq!(words_of(line), [word]);
    }
}

#[test]
fn a_patch_sees_the_names_of_its_routine() {
    let microcode = build(SAMPLE);
    let patch = |line, address| microcode.symbols().assemble_line(line, Address::new(address));
    assert_eq!(patch("list <- cell.cdr, goto .next ; again\n", 12).unwrap(), microcode.words()[13]);
    for (line, address, message) in [
        ("goto .next", 0, "unknown label `reset.next`"),
        ("goto .next", 9000, "the label `.next` is outside any routine"),
        ("", 0, "expected a clause, found the end of the line"),
    ] {
        assert!(patch(line, address).unwrap_err().to_string().starts_with(&format!("error: {message}\n")));
    }
}

#[test]
fn the_source_map_leads_through_macros_and_back() {
    let microcode = build(SAMPLE);
    let lines: Vec<_> =
        microcode.origin(Address::new(0)).iter().map(|&at| microcode.line(at).unwrap().trim()).collect();
    assert_eq!(lines, ["..again: counter <- counter - 1, unless zero goto ..again why", "count-down r3, \"waiting\""]);
    let pushes: Vec<_> = microcode.addresses_of(Location { file: 0, line: 25 }).map(Address::index).collect();
    assert_eq!(pushes, [1, 2]);
    assert_eq!(microcode.origin(Address::new(15)), []);
}

#[test]
fn the_listing_sets_words_beside_their_lines() {
    let microcode = build("routine reset spoils r1 ; idle\nrepeat 2\nr1 <- 1\nend\ngoto reset");
    let bits = |index: usize| u64::from(microcode.words()[index]);
    let expected = format!(
        "; test.mic
                             1  routine reset spoils r1 ; idle
                             2  repeat 2
                             3  r1 <- 1
    0  {0:016x}      +          r1 <- 1
    1  {0:016x}      +          r1 <- 1
                             4  end
    2  {1:016x}      5  goto reset

; 3 of 16384 words
",
        bits(0),
        bits(2)
    );
    assert_eq!(microcode.listing(), expected);
}

#[test]
fn the_manuals_first_example_assembles() {
    let lines =
        include_str!("../../../../docs/inside/microassembly.md").lines().take_while(|line| !line.starts_with('|'));
    let example: Vec<&str> = lines.filter(|line| line.starts_with("    ")).collect();
    assert_eq!(build(&example.join("\n")).symbols().routine("car").unwrap().range(), 0..4);
}
