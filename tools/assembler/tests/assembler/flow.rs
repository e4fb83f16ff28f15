//! The three warnings: on small programs, and on slips planted in the shipped microcode.

use elis_assembler::{SourceFile, assemble_with_warnings};

use crate::support::{shipped_files, warnings};

const CALLEES: &str = "
group roots = r0 r1
group state = r9
routine spoiler -> (r4) spoils r2 r9 m0 keeps r5
        r2 <- 0, return
routine anything spoils all
        r2 <- 0, return
routine taker (r2)
        return
routine collector spoils r2 m0 keeps r5 collects
        return
routine stop diverges
        halt
";

/// The warnings for these lines, in which `|` ends a line, as the body of a routine.
#[track_caller]
fn of(lines: &str) -> Vec<String> {
    let text = format!("{CALLEES}routine trial spoils all\n{}\n", lines.replace('|', "\n"));
    warnings(vec![SourceFile::new("test.mic", &text)])
}

#[track_caller]
fn each_warns(cases: &[&str], expected: &str) {
    for lines in cases {
        assert!(matches!(&of(lines)[..], [only] if only.contains(expected)), "{lines}: {:?}", of(lines));
    }
}

#[track_caller]
fn none_warns(cases: &[&str]) {
    cases.iter().for_each(|lines| assert_eq!(of(lines), [""; 0], "{lines}"));
}

#[test]
fn a_spoiled_register_may_not_be_read_in_any_way() {
    let cases = [
        "call spoiler | r0 <- r2, return",
        "call anything | r0 <- r1 + r2, return",
        "call spoiler | read m1 <- r2, return",
        "call spoiler | stack[r1] <- r2 | return",
        "call spoiler | if r2 is 3 return | return",
        "call spoiler | call taker | return",
        "if alert call spoiler | r0 <- r2, return",
        ".again: r0 <- r2 | call spoiler | goto .again",
        "call .inner | r0 <- r2, return | .inner: call spoiler | return",
        "call spoiler | goto other | routine other -> (r2) | return",
    ];
    each_warns(&cases, "`r2` is read after a call of");
    each_warns(&["call spoiler | m0.car <- 0, write m0 at r1, return"], "`m0` is read after a call of `spoiler`");
}

#[test]
fn what_is_returned_kept_state_or_written_again_may_be_read() {
    none_warns(&[
        "call spoiler | r0 <- r4 + r5 | r0 <- r9 + r3, return",
        "call anything | r0 <- r3, return",
        "push r2 | call spoiler | r2 <- pop | r0 <- r2, return",
        "call spoiler | m0.car <- 0, write m0.car at r1, return",
        "call spoiler | read m0 <- r1 | r0 <- m0.cdr, return",
        "call .inner | r0 <- r2, return | .inner: push r2 | call spoiler | r2 <- pop | return",
        "if alert goto .bad | r0 <- r2, return | .bad: call spoiler | call stop",
    ]);
}

#[test]
fn a_pointer_may_cross_a_collection_only_in_a_root() {
    let hidden = [
        "r2 <- r0 | call collector | r0 <- r2, return",
        "r3 <- r0 | call collector | r0 <- r3, return",
        "r3 <- r0 + 1 | if alert call collector | read m1 <- r3, return",
        "r3 <- pop | push 0 | call collector | stack[r1] <- r3 | return",
        "read m1 <- r0 | call collector | r0 <- m1.cdr, return",
        "r3 <- r0 | call .inner | r0 <- r3, return | .inner: goto collector",
    ];
    each_warns(&hidden, "is no root, but may hold a pointer across a call of");
    none_warns(&[
        "r1 <- r0 | call collector | r0 <- r1, return",
        "r5 <- r0 | call collector | r0 <- r5, return",
        "r3 <- 7 | call collector | r0 <- r3, return",
        "r3 <- r0 as 0 | call collector | r0 <- r3, return",
        "r3 <- r0 | call collector | r3 <- r3 - 1, if zero return | return",
        "r3 <- r0 | call spoiler | r0 <- r3, return",
    ]);
}

#[test]
fn every_return_must_find_the_stack_as_it_was() {
    let more = [
        "push r0 | return",
        "push r0 | if alert goto .out | r0 <- pop | .out: return",
        "push r0 | push r1 | sp <- sp - 1 | return",
        "push r0 | goto taker",
        "push r0 | call taker | return",
        "call .inner | return | .inner: push r0 | return",
        "call .saver | return | .saver: r3 <- pop | push r0 | jump r3",
    ];
    each_warns(&more, "`trial` can return with the stack out of balance: 1 word too many");
    each_warns(&["r0 <- pop | return", "push r0 | sp <- sp - 2 | goto taker"], "1 word too few");
    assert!(of(".again: push r0 | if alert goto .again | return")[0].contains("too many"));
    assert!(of(".again: if alert return | push r0 | r0 <- pop | r0 <- pop, goto .again")[0].contains("too few"));
}

#[test]
fn a_stack_whose_depth_is_not_to_be_known_is_left_alone() {
    none_warns(&[
        "push r0 | if alert call stop | r0 <- pop | return",
        "r3 <- sp | .more: push r0, if alert goto .more | sp <- r3 | return",
        "r3 <- sp | push r0 | .less: if sp = r3 return | r0 <- pop, goto .less",
        ".more: push r0, if alert goto .more | .less: r0 <- pop, if alert goto .less | return",
        "push r0 | goto other | routine other spoils r0 | r0 <- pop | return",
        "call .saver | r0 <- pop | return | .saver: r3 <- pop | push r0 | jump r3",
    ]);
}

#[test]
fn a_warning_quotes_both_places() {
    let text = "routine a spoils r1\n  call b\n  push r1\n  return\nroutine b spoils r1\n  return\n";
    let shown = assemble_with_warnings(vec![SourceFile::new("a.mic", text)]).unwrap().1.to_string();
    for part in ["warning: `r1` is read", "--> a.mic:3", "::: a.mic:2", "spoiled here", "--> a.mic:4", "stays on the"] {
        assert!(shown.contains(part), "{part:?} is not in\n{shown}");
    }
}

/// The shipped microcode, with one text of one file replaced.
#[track_caller]
fn planted(name: &str, old: &str, new: &str) -> Vec<SourceFile> {
    let edit = |file: SourceFile| {
        assert!(file.name() != name || file.text().contains(old), "{name} lacks {old:?}");
        if file.name() == name { SourceFile::new(name, &file.text().replacen(old, new, 1)) } else { file }
    };
    shipped_files().into_iter().map(edit).collect()
}

#[test]
fn the_shipped_microcode_has_no_warning() {
    assert_eq!(warnings(shipped_files()), [""; 0]);
}

#[test]
fn slips_in_the_shipped_microcode_are_found() {
    let slips = [
        (
            "eval/eval.mic",
            "        first <- pop\n        stack[first",
            "        sp <- sp - 1\n        stack[first",
            "`first` is read after a call of `eval`",
        ),
        (
            "text/streams.mic",
            "        call take-stream\n",
            "        call take-stream\n        value <- spare.car\n",
            "`spare` is read after",
        ),
        ("text/scan.mic", "        low <- pop\n", "        sp <- sp - 1\n", "`low`"),
        (
            "eval/call.mic",
            "first <- count, call attend\n        read args <- first",
            "low <- count, call attend\n        read args <- low",
            "`low` is no root",
        ),
        ("logic/vectors.mic", "        node.cdr <- pop\n", "        sp <- sp - 1\n", "`node` is no root"),
        ("eval/eval.mic", ".done:  sp <- sp - 2", ".done:  sp <- sp - 1", "`op-while` can return"),
        (
            "eval/eval.mic",
            "read args <- pop, if value is nil goto .else",
            "read args <- [sp], if value is nil goto .else",
            "`op-if` can return",
        ),
        ("logic/relations.mic", ".no:    sp <- sp - 2", ".no:    sp <- sp - 3", "1 word too few"),
    ];
    for (name, old, new, expected) in slips {
        let found = warnings(planted(name, old, new));
        assert!(found.iter().any(|message| message.contains(expected)), "{new}: {found:?}");
    }
}

#[test]
fn match_may_not_touch_the_count_that_its_caller_keeps() {
    let slip = ".first: count <- 0\n        stack[index";
    let errors = assemble_with_warnings(planted("logic/unify.mic", ".first: stack[index", slip)).err().unwrap();
    assert!(errors.to_string().contains("`match` spoils `count`, but its header does not say so"), "{errors}");

    // An overlay that owns up to it is told who relies on it.
    let unify = elis_microcode::sources().find(|(name, _)| *name == "logic/unify.mic").unwrap().1;
    let table = &unify[unify.find("table match").unwrap()..unify.find("; The pattern is a cons").unwrap()];
    let table = table.replace("spoils", "spoils count").replace(".first: stack[index", slip);
    let found = warnings([shipped_files(), vec![SourceFile::new("mine.mic", &table).into_overlay()]].concat());
    assert!(found.iter().any(|warning| warning.starts_with("`count` is read after a call of `match")), "{found:?}");
}
