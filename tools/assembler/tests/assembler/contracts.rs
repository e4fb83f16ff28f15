//! A routine's header is checked against its words.

use crate::support::{build, refused};

#[test]
fn every_way_of_writing_a_register_counts() {
    for (line, spoiled) in [
        ("r1 <- 0", "r1"),
        ("r1 <- stack[r2]", "r1"),
        ("m1.cdr <- 0", "m1"),
        ("read m2 <- r1", "m2"),
        ("test [p1+]", "p1"),
        ("test multiply-step(r1, r2)", "q"),
    ] {
        refused(&format!("routine a\n{line}\nreturn"), &format!("`a` spoils `{spoiled}`, but its header does not"));
        for header in [format!("spoils {spoiled}"), format!("keeps {spoiled}"), format!("-> ({spoiled})")] {
            build(&format!("routine a {header}\n{line}\nreturn"));
        }
    }
}

#[test]
fn the_stack_memory_and_the_port_are_free() {
    build("routine a\npush r1\nstack[r1] <- r2\nwrite m0 at r1\nrequest <- [p1]\nsp <- sp - 1\nreturn");
}

#[test]
fn a_routine_answers_for_those_that_it_reaches() {
    for way in ["call b\nreturn", "goto b", "dispatch b on r0", "fall into b"] {
        let text = |own: &str, other: &str| format!("routine a {own}\n{way}\ntable b 1 {other}\nelse: return\nend");
        refused(&text("", "spoils r1"), "written by `b`");
        refused(&text("", "-> (r1)"), "add `spoils r1` here");
        refused(&text("", "collects"), "`a` reaches the collector");
        build(&text("spoils r1 collects", "spoils r1 collects"));
        build(&text("spoils all", "spoils r1 collects"));
        build(&text("", "keeps r1"));
        build(&text("", "spoils all diverges"));
    }
}

#[test]
fn control_may_not_run_off_the_end() {
    for body in ["", "nop", "if alert return", "call a", "return\n.after:"] {
        refused(&format!("routine a\n{body}"), "control runs off the end of `a`");
    }
    build("routine a\ncall trap\nroutine trap diverges\nhalt");
}

#[test]
fn an_entry_may_not_run_into_the_next() {
    refused("table t 2\n0: if alert return\n1: return\nend", "must branch away unconditionally");
}

#[test]
fn a_label_may_have_a_smaller_contract_than_its_routine() {
    let text = |caller: &str, part: &str| {
        format!(
            "routine a {caller}\ncall b.part\nreturn\n\
             routine b spoils r1 r2\nr1 <- 0\n.part: -> () {part}\nr2 <- 0, return"
        )
    };
    let microcode = build(&text("spoils r2", "spoils r2"));
    assert!(microcode.disassemble().contains(".part: -> () spoils r2\n"));
    assert_eq!(build(&microcode.disassemble()).symbols(), microcode.symbols());
    refused(&text("", "spoils r2"), "written by `b.part`");
    refused(&text("", ""), "`b.part` spoils `r2`");
    refused(&text("spoils r2 r3", "spoils r2 r3"), "`b` spoils `r3`");
    refused("routine a\n(r1) -> (r1)\nreturn", "must follow a routine's name or a label");
}

#[test]
fn a_plain_label_counts_for_the_words_that_follow_it() {
    let text =
        |own: &str| format!("routine a {own}\ngoto b.late\nroutine b spoils r1 r2\nr1 <- 0\n.late: r2 <- 0, return");
    build(&text("spoils r2"));
    refused(&text(""), "`a` spoils `r2`");
}

#[test]
fn a_macro_may_take_its_contract_as_an_argument_with_a_default() {
    let text = |call: &str| {
        format!("macro opens name, text, contract = spoils r1\nroutine name contract\nend\n{call}\nr1 <- 0, return")
    };
    build(&text("opens a, \"a\""));
    build(&text("opens a \"a\""));
    build(&text("opens a, \"a\", -> (r1)"));
    refused(&text("opens a, \"a\", spoils r2"), "opens a, \"a\", spoils r2");
    refused(&format!("{}\nopens b", text("opens a, 1")), "takes 2 arguments, but is given 1");
}
