//! Disassembly assembles to the same bits and symbols.

use elis_assembler::Microcode;
use elis_emulator::{Address, AluOp, Branch, Destination, Microword, Transfer};
use proptest::prelude::*;

use crate::support::{SAMPLE, after_sample, build, seeded, shipped};

#[track_caller]
pub fn survives_disassembly(microcode: &Microcode) {
    let again = build(&microcode.disassemble());
    assert!(again.words() == microcode.words(), "the words differ");
    assert!(again.symbols() == microcode.symbols(), "the symbols differ");
}

#[test]
fn the_shipped_microcode_survives_without_a_raw_word() {
    let microcode = shipped();
    survives_disassembly(&microcode);
    let source = microcode.disassemble();
    let raw: Vec<&str> = source.lines().filter(|line| line.contains("word 0x")).collect();
    assert_eq!(raw, [""; 0]);
}

#[test]
fn the_sample_reads_as_it_was_written() {
    let microcode = build(SAMPLE);
    survives_disassembly(&microcode);
    let expected = "\
routine total (list) -> (sum) spoils list cell
        sum <- 0
.next:
        read cell <- list, unless list is cons return
        sum <- sum + cell.car
        list <- cell.cdr, goto .next
";
    assert!(microcode.disassemble().contains(expected), "{}", microcode.disassemble());
}

#[test]
fn names_that_are_also_keywords_survive() {
    let names = "register end = r4\nregister zero = r5\nregister stack = r6\ntag else = 0\ntag zero = 3";
    let table = "table on 4 diverges\n0: goto through\n3: return\nelse: halt\nend\nroutine through diverges";
    let lines = "end <- zero\nstack <- stack[stack]\nr1 <- end as (zero)\ncall through\ncall on on end";
    survives_disassembly(&build(&after_sample(&format!("{names}\n{lines}\n{table}"))));
}

/// Any bits at all, or bits with few ones, which mean something more often.
fn words() -> impl Strategy<Value = u64> {
    prop_oneof![any::<u64>(), any::<(u64, u64)>().prop_map(|(a, b)| a & b)]
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn random_words_survive(words in prop::collection::vec(words(), 100)) {
        let lines: String = words.iter().map(|word| format!("word {word}\n")).collect();
        survives_disassembly(&build(&after_sample(&lines)));
    }

    /// The language can ask for all that the hardware can do, if not always with the same idle bits.
    #[test]
    fn what_a_valid_word_does_can_be_written(words in prop::collection::vec(words(), 300)) {
        let microcode = build(SAMPLE);
        for word in words.into_iter().map(Microword::from) {
            let Ok(instruction) = word.decode() else { continue };
            let lacks_table = matches!(instruction.branch, Branch::Dispatch | Branch::CallDispatch);
            let is_pointless = instruction.transfer == Transfer::Load(Destination::None);
            if lacks_table || is_pointless || instruction.alu == AluOp::Halt {
                continue;
            }
            let line = microcode.symbols().disassemble_word(word, Address::new(0));
            let clauses = line.rsplit("; ").next().unwrap();
            let again = microcode.symbols().assemble_line(clauses, Address::new(0));
            prop_assert!(again.is_ok(), "{line}{again:?}");
        }
    }
}
