use elis_assembler::{Errors, Microcode, SourceFile, assemble, assemble_with_warnings};
use proptest::test_runner::{Config, RngSeed};

/// A little of everything in the language.
pub const SAMPLE: &str = r#"; Sums a list of λ-terms.
tag cons = 0x21
tag fixnum = 2
constant step = (limit - 1) * 2
constant limit = 3
register list = r1
register sum = r2
register cell = m0
group walkers = list cell

macro count-down counter, why
..again: counter <- counter - 1, unless zero goto ..again why
end

routine total (list) -> (sum) spoils walkers
        record entry "total \"of\"\n", -1, total, .next
        sum <- 0
.next:  read cell <- list, unless list is cons return
        sum <- sum + cell.car
        list <- cell.cdr, goto .next

routine reset spoils all
        count-down r3, "waiting"
        repeat limit - 1
        push step
        end
        fall into kinds

table kinds 4 spoils all
        cons, fixnum: goto .known
        else:         call stop "no such kind"
end
.known: call total
        stack[sp - 1] <- sum
        dispatch kinds on sum

routine stop diverges
        halt
"#;

pub fn try_build(text: &str) -> Result<Microcode, Errors> {
    assemble(vec![SourceFile::new("test.mic", text)])
}

#[track_caller]
pub fn build(text: &str) -> Microcode {
    try_build(text).unwrap()
}

/// The microcode that the machine ships with.
pub fn shipped() -> Microcode {
    assemble(shipped_files()).unwrap()
}

pub fn shipped_files() -> Vec<SourceFile> {
    elis_microcode::sources().map(|(name, text)| SourceFile::new(name, text)).collect()
}

/// The headlines of the warnings that some files draw.
#[track_caller]
pub fn warnings(files: Vec<SourceFile>) -> Vec<String> {
    assemble_with_warnings(files).unwrap().1.messages().map(String::from).collect()
}

/// Checks that the source has just one error, and that it says `expected` somewhere.
#[track_caller]
pub fn refused(text: &str, expected: &str) {
    let Err(errors) = try_build(text) else { panic!("this assembles:\n{text}") };
    assert!(errors.to_string().contains(expected), "expected {expected:?} in {errors:?}");
    assert_eq!(errors.messages().count(), 1, "{errors:?}");
}

/// `SAMPLE`, and then these lines in a routine that no contract binds.
pub fn after_sample(lines: &str) -> String {
    format!("{SAMPLE}routine trial diverges\n{lines}\n")
}

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1982), failure_persistence: None, ..Config::default() }
}
