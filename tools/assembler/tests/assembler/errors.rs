//! Bad source gets one error that names its cause and its place.

use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::support::{SAMPLE, after_sample, refused, seeded, try_build};

#[track_caller]
fn all_refused(cases: &[(&str, &str)]) {
    for (lines, expected) in cases {
        refused(&after_sample(lines), expected);
    }
}

#[test]
fn an_error_looks_like_rustcs() {
    let errors = try_build("routine reset spoils r1\n        r1 <- pop, return\n").unwrap_err();
    let expected = "\
error: one cycle cannot use the stack twice
 --> test.mic:2:15
  |
2 |         r1 <- pop, return
  |               ^^^  ^^^^^^ pops the return address
  |               |
  |               reads the stack
  |
  = help: a call or a return is a use of the stack too";
    assert_eq!(errors.to_string(), expected);
}

#[test]
fn an_error_in_a_macro_shows_the_call() {
    let text = try_build(&after_sample("count-down reply, \"x\"")).unwrap_err().to_string();
    for part in ["test.mic:12:10", "count-down reply", "in this use of a macro"] {
        assert!(text.contains(part), "{text}");
    }
}

#[test]
fn all_errors_are_reported_in_the_order_of_the_source() {
    let errors = try_build("routine reset diverges\ngoto nowhere\nr1 <- m0\nr1 <-").unwrap_err();
    let expected = [
        "unknown name `nowhere`",
        "expected half of an MGR: `m0.car` or `m0.cdr`",
        "expected an operand, found the end of the line",
    ];
    assert_eq!(errors.messages().collect::<Vec<_>>(), expected);
}

#[test]
fn conflicts_are_named() {
    all_refused(&[
        ("r1 <- 1, r2 <- 2", "two transfers"),
        ("read m0 <- r1, write m1 at r2", "two memory accesses"),
        ("goto stop, return", "two branches"),
        ("r1 <- r2 + r3 + r4", "two ALU operations"),
        ("r1 <- r2, if r3 < r4 return", "two ALU operations"),
        ("r1 <- r2, jump r3", "two ALU operations"),
        ("[sp] <- [sp] + 1", "use the stack twice"),
        ("push r1, call total", "use the stack twice"),
        ("sp <- r1, return", "cannot also write `sp`"),
        ("r1 <- 5001, goto stop", "constants do not fit"),
        ("r1 <- r1 + 100, if r1 is cons goto stop", "constants do not fit"),
        ("r1 <- r2 + r3, read m0 <- r4", "address has no way to the port"),
        ("r1 <- r2, if r3 is cons return", "cannot be operand A"),
        ("r1 <- r2 + r3, dispatch kinds on r3", "cannot be operand A"),
        ("r1 <- r1 + 1, write m0 at r1", "`wide-add(1, x)` keeps x there"),
        ("if zero return", "computes no result"),
    ]);
}

#[test]
fn an_unknown_name_gets_the_nearest_known_one() {
    all_refused(&[
        ("r1 <- smu", "did you mean `sum`?"),
        ("lsit <- r1", "did you mean `list`?"),
        ("SUM <- r1", "did you mean `sum`?"),
        ("r1 <- cel.car", "did you mean `cell`?"),
        ("call totl", "did you mean `total`?"),
        (".again: goto .agian", "did you mean `trial.again`?"),
        ("if r1 is fixnun return", "did you mean `fixnum`?"),
        ("r1 <- r1 as cnos", "did you mean `cons`?"),
        ("r1 <- cons", "is written `#cons`"),
        ("retrun", "did you mean `return`?"),
        ("r1 <- 1, retrun", "did you mean `return`?"),
        ("count-dwon r1, \"x\"", "did you mean `count-down`?"),
        ("r1 <- bite(r1, 1)", "did you mean `byte`?"),
        ("test r1, if zeor return", "did you mean `zero`?"),
        ("routine other spoils walker\nreturn", "did you mean `walkers`?"),
    ]);
}

#[test]
fn operands_are_checked() {
    all_refused(&[
        ("reply <- 1", "cannot be written"),
        ("r1 <- command", "`command` cannot be read"),
        ("r1 <- cell", "`cell.car` or `cell.cdr`"),
        ("r1 <- sum.car", "only an MGR has"),
        ("r1 <- [sum]", "`sum` is not a stack pointer"),
        ("r1 <- [sp + 1]", "write `stack[p + 1]`"),
        ("read sum <- r1", "`sum` is not an MGR"),
        ("read cell.car <- r1", "a read fills a whole MGR"),
        ("r1 <- r1 * 2", "cannot multiply"),
        ("r1 <- 0x1000000", "must be from -8388608 to 16777215"),
        ("goto 16384", "an address must be from 0 to 16383"),
        ("goto sum", "expected a constant or a label"),
        ("if r1 has 256 return", "a mask must be from 0 to 255"),
        ("dispatch total on r1", "needs the name of a table"),
        ("word -1", "cannot be negative"),
    ]);
}

#[test]
fn syntax_is_checked() {
    all_refused(&[
        ("nop \"open", "the string is not closed"),
        ("nop \"\\q\"", "unknown escape"),
        ("r1 <- 0x", "not a number in base 16"),
        ("r1 <- 99999999999999999999", "does not fit in 64 bits"),
        ("goto .move\n.move: r1 ← r2", "unexpected character '←'"),
        ("r1 <- (r2", "expected `)`"),
        ("r1 <- r2 return", "expected `,` or the end of the line"),
        ("again: nop", "a label starts with a dot"),
        ("end", "closes nothing"),
        ("repeat 2", "this `repeat` has no `end`"),
        ("count-down r1", "takes 2 arguments, but is given 1"),
        ("goto ..out", "no enclosing macro"),
    ]);
    refused("nop", "outside any routine");
}

#[test]
fn declarations_are_checked() {
    all_refused(&[
        ("constant sum = 1", "`sum` is declared twice"),
        ("tag cons = 1", "`cons` is declared twice"),
        (".a: nop\n.a: nop", "`trial.a` is declared twice"),
        ("constant r1 = 1", "the hardware's own name"),
        ("register extra = r32", "`r32` is not a register"),
        ("tag wide = 256", "a tag must be from 0 to 255"),
        ("constant a = b\nconstant b = b", "`b` depends on itself"),
        ("constant a = 1 / 0", "division by zero"),
        ("constant a = 1 << 63 << 2", "overflows 64 bits"),
        ("macro goto\nend", "`goto` is a keyword"),
        ("table t 3\nelse: return\nend", "power of two"),
        ("table t 2\n0: return\nend", "`t` has no entry 1"),
        ("table t 2\n1: return\ncons: return\nelse: return\nend", "entry 1 of `t` is given twice"),
        ("table t 1\nelse: return\nreturn\nend", "has no tag before it"),
        ("fall into total", "`total` is not the next routine"),
    ]);
}

/// Pieces to splice into source.
const PIECES: [&str; 24] = [
    "",
    "\n",
    " ",
    ",",
    ":",
    ".",
    "..",
    "\"",
    "(",
    ")",
    "[",
    "-",
    "end\n",
    "repeat 9\n",
    "macro m\n",
    "table t 2\n",
    "routine ",
    "fall into ",
    "pop",
    "0xffffff",
    "é",
    "\t",
    "\u{0}",
    "総",
];

proptest! {
    #![proptest_config(seeded(3000))]

    /// Whatever is left must also survive being listed and disassembled.
    #[test]
    fn damaged_source_is_assembled_or_refused(
        edits in prop::collection::vec((any::<Index>(), 0..12usize, select(&PIECES[..])), 1..4),
    ) {
        let mut text: Vec<char> = SAMPLE.chars().collect();
        for (place, length, piece) in edits {
            let start = place.index(text.len());
            text.splice(start..text.len().min(start + length), piece.chars());
        }
        match try_build(&String::from_iter(text)) {
            Ok(microcode) => {
                prop_assert!(microcode.listing().ends_with("of 16384 words\n"));
                crate::disassembly::survives_disassembly(&microcode);
            }
            Err(errors) => {
                let text = errors.to_string();
                prop_assert!(text.starts_with("error: ") && text.contains("--> test.mic:"), "{text}");
            }
        }
    }
}
