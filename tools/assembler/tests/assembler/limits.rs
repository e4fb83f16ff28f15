//! Source that would take unbounded time, memory or stack is refused at a stated limit.

use crate::support::{after_sample, build, refused, try_build};

#[test]
fn the_control_store_may_be_filled_but_not_overfilled() {
    let full = "routine reset diverges\nrepeat 16384\nnop\nend\n";
    assert_eq!(build(full).words().len(), 16384);
    refused(&format!("{full}nop"), "does not fit the control store's 16384 words");
}

#[test]
fn unfolding_is_bounded() {
    let doubling: String = (0..30).map(|n| format!("macro twice{n}\ntwice{0}\ntwice{0}\nend\n", n + 1)).collect();
    for (lines, expected) in [
        ("macro again\nagain\nagain\nend\nagain", "a macro cannot use itself"),
        ("macro ping\npong\nend\nmacro pong\nping\nend\nping", "a macro cannot use itself"),
        ("macro grow x\ngrow x x x\nend\ngrow 1", "the line unfolds to more than 600 tokens"),
        ("repeat 1000000000000\nnop\nend", "count must be from 0 to 16384"),
        ("repeat 16384\nrepeat 16384\nrepeat 16384\nend\nend\nend", "more than 1000000 tokens"),
        (&format!("{doubling}macro twice30\nend\ntwice0"), "more than 1000000 tokens"),
        (&"repeat 1\n".repeat(10_000), "blocks are nested more than 32 deep"),
    ] {
        refused(&after_sample(lines), expected);
    }
}

#[test]
fn lines_and_expressions_are_bounded() {
    for (line, expected) in [
        (format!("r1 <- {}1{}", "(".repeat(200), ")".repeat(200)), "nested more than 32 deep"),
        (format!("r1 <- {}1", "- ".repeat(200)), "nested more than 32 deep"),
        (format!("r1 <- {}1", "1 + ".repeat(1000)), "more than 600 tokens"),
        (format!("goto {}", "a".repeat(1000)), "longer than 200 characters"),
        ("総".repeat(1 << 20), "longer than 10000 bytes"),
    ] {
        refused(&after_sample(&line), expected);
    }
}

#[test]
fn chains_and_lists_of_names_are_bounded() {
    let chain: String = (0..5000).map(|n| format!("constant c{n} = c{}\n", n + 1)).collect();
    assert!(try_build(&format!("{chain}constant c5000 = 0")).unwrap_err().to_string().contains("more than 400 deep"));
    let aliases: String = (0..1025).map(|n| format!("register name{n} = r1\n")).collect();
    refused(&aliases, "more than 1024 register names");
}

#[test]
fn a_flood_of_errors_is_cut_short() {
    let errors = try_build(&"$\n".repeat(100_000)).unwrap_err();
    assert_eq!(errors.messages().count(), 200);
    assert!(errors.to_string().ends_with("error: too many errors to go on"));
    refused(&after_sample("repeat 16000\ngoto nowhere\nend"), "unknown name `nowhere`");
}

#[test]
fn the_search_for_slips_ends_on_any_tangle() {
    let text = "routine a spoils all\nrepeat 4000\n..next: call ..next\npush r0\nif alert return\nif alert dispatch t on r0\nend\nreturn\n\
                table t 256 spoils all\nelse: goto a\nend";
    let (_, warnings) =
        elis_assembler::assemble_with_warnings(vec![elis_assembler::SourceFile::new("a.mic", text)]).unwrap();
    assert!(warnings.messages().any(|message| message.contains("out of balance")));
}
