//! What every language's reader makes of a script's first line, long lines, and characters that pass for others.

use crate::support::{Elis, Outcome};

/// A file's name, its comment sign, a program with `(`, a name and `)` to spoil, and what that prints.
const PROGRAMS: [(&str, &str, &str, &str); 6] = [
    ("a.tao", ";", "(print (quote (kyoto)))", "(kyoto)\n"),
    ("a.lisp", ";", "(print (quote (kyoto)))", "(kyoto)\n"),
    ("a.pl", "%", "?- X = f(kyoto).", "X = f(kyoto)\n"),
    ("a.esp", "%", "??- X = f(kyoto).", "X = f(kyoto)\n"),
    ("a.ghc", "%", "?- X = f(kyoto).", "success\nX = f(kyoto)\n"),
    ("a.reps", "%", "(kyoto);", "(kyoto)\n"),
];

fn run(name: &str, text: &str) -> Outcome {
    Elis::new().file(name, text).args(["run", name]).run()
}

#[test]
fn a_first_line_for_the_shell_and_a_long_comment_are_passed_over() {
    for (name, sign, program, output) in PROGRAMS {
        run(name, &format!("#!/usr/bin/env elis\n{sign}{}\n{program}", "x".repeat(600_000))).prints(output);
    }
    run("a.pl", &format!("/*{}*/ ?- true.", "x*".repeat(150_000))).prints("yes\n");
}

#[test]
fn a_token_may_lie_across_any_part_of_a_long_line() {
    let query = "?- X = f(long_name, 12.5e-3, 0'a, 0x1F, 'it''s', \"a\\x41\\\", -1, - 1, a=..b). /**/ ";
    let lines: Vec<String> = (170..260).map(|indent| format!("{:indent$}{query}", "")).collect();
    let answer = "X = f(long_name,0.0125,97,31,'it\\'s',[97,65],-1,- (1),a=..b)\n";
    run("a.pl", &lines.join("\n")).prints(&answer.repeat(lines.len()));
    run("a.pl", &format!("{}a b.", "f(1). ".repeat(500))).fails_with(&["a.pl:1:3003: syntax error"]);
}

#[test]
fn an_invisible_character_changes_nothing() {
    for (name, _, program, output) in PROGRAMS {
        for invisible in ["\u{200B}", "\u{FEFF}", "\u{2060}", "\u{AD}", "\u{200E}", "\u{200D}"] {
            let spoilt: String = program.chars().map(|c| format!("{invisible}{c}")).collect();
            run(name, &format!("\n{spoilt}{invisible}")).prints(output);
        }
        run(name, &format!("\u{2003}{}", program.replace(' ', "\u{2009}"))).prints(output);
    }
    run("a.reps", "f[?\u{200B}x] -\u{200B}> (?x -\u{200B}1); f[a];").prints("(a -1)\n");
    run("a.pl", "\x1b[32ma.").fails_with(&["a.pl:1:1: syntax error: the character U+001B cannot stand here"]);
    run("a.pl", "?- X = 1\u{200B}2.").fails_with(&["a.pl:1:10:", "after an invisible U+200B"]);
}

#[test]
fn a_look_alike_is_named_with_its_place() {
    for (name, _, program, _) in PROGRAMS {
        let column = program.find("kyoto").unwrap() + 6;
        for (stray, code) in [('）', "U+FF09"), ('［', "U+FF3B"), ('，', "U+FF0C"), ('’', "U+2019"), ('“', "U+201C")]
        {
            let outcome = run(name, &format!("\n{}", program.replace("kyoto", &format!("kyoto{stray}"))));
            let is_lisp = program.contains("print");
            let place = if is_lisp { format!("in column {column}") } else { format!(":2:{column}:") };
            outcome.stdout_is("").fails_with(&[
                &format!("{name}:2:"),
                &format!("{stray} ({code}) only looks like"),
                &place,
            ]);
        }
    }
}

#[test]
fn a_look_alike_is_named_when_it_cuts_a_sign_short_or_leaves_a_quote_open() {
    let cases = [
        ("a.esp", "??－ true.", "a.esp:1:3: syntax error: the character － (U+FF0D)"),
        ("a.pl", "a :－ b.", "a.pl:1:4: syntax error: the character － (U+FF0D)"),
        ("a.reps", "f[] -＞ a;", "a.reps:1:6: syntax error: the character ＞ (U+FF1E)"),
        ("a.pl", "p('a’).", "a.pl:1:3: syntax error: this ' is not closed on its line: the character ’ (U+2019)"),
        ("a.tao", "\n(print \"a”)\n1", "a.tao:2: the text ends inside an unclosed string: the character ” (U+201D)"),
    ];
    for (name, text, message) in cases {
        run(name, text).fails_with(&[message]);
    }
}

#[test]
fn the_listener_passes_over_just_the_form_with_a_look_alike() {
    let outcome = Elis::new().stdin("(list 1） 2 (list （3）) 4 （list (5)） 6").run();
    assert_eq!(outcome.stdout_is("2\n4\n6\n").stderr.lines().count(), 3, "{}", outcome.stderr);
}

#[test]
fn quoted_or_in_a_comment_they_are_themselves() {
    run("a.tao", "; （\n(print (list \"“（\" #\\（ '|（| '空？ (length \"\u{200B}\") #+nil （))")
        .prints("(\"“（\" #\\（ |（| 空？ 1)\n");
    run("a.pl", "% （\n?- X = '（', Y is 0'“, atom_length('a\u{200B}', N).").prints("X = '（', Y = 8220, N = 2\n");
}

#[test]
fn end_of_file_ends_a_file() {
    for (name, _, program, output) in &PROGRAMS[2..5] {
        run(name, &format!("{program}\nend_of_file.\nIt's (over")).prints(output);
    }
}

#[cfg(unix)]
#[test]
fn a_message_passes_on_no_escape_sequence() {
    let lisp = "(defun |\x1b[2Jf| () (list (|\x1b]0;x\x07|))) (warn \"~a\" \"\u{9b}\u{202E}\") (|\x1b[2Jf|)";
    let outcome = run("\x1b[1ma.tao", lisp);
    outcome.stderr_has(&["<U+001B>[1ma.tao:1: <U+009B><U+202E>", "<U+001B>]0;x<U+0007>", "in <U+001B>[2Jf"]);
    assert!(!outcome.stderr.contains(['\x1b', '\x07', '\u{9b}']));

    let elis = Elis::new().file("\x1b.mic", "?").file("script", "\u{200B}step");
    elis.run_with(&["--image", "\x1b[2J"]).fails_with(&["cannot boot <U+001B>[2J:"]);
    elis.run_with(&["--overlay", "\x1b.mic"]).fails_with(&["--> <U+001B>.mic:1:1"]);
    elis.run_with(&["debug", "--script", "script"]).fails_with(&["script:1: there is no command `<U+200B>step`"]);
}

#[test]
fn a_full_heap_is_reported_at_its_line() {
    let text = format!("\n\n'{}'", "x".repeat(700_000));
    for name in ["a.pl", "a.esp"] {
        Elis::new()
            .file(name, &text)
            .args(["run", name])
            .least_memory()
            .run()
            .fails_with(&[&format!("{name}:3: the heap is full")]);
    }
}
