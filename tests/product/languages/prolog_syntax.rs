//! Prolog as text: reading, writing, consulting and the `?-` prompt.

use elis_emulator::Cycles;
use elis_host::MemoryHost;

use crate::support::session::Session;
use crate::support::{Elis, Outcome, project};

fn prepared(program: &str) -> Elis {
    Elis::new().file("program.pl", program).args(["run", "program.pl"])
}

fn consult(program: &str) -> Outcome {
    prepared(program).run()
}

/// Runs each goal as a query, and compares all that it prints.
#[track_caller]
fn assert_answers(cases: &[(&str, &str)]) {
    let program: String = cases.iter().map(|(goal, _)| format!("?- {goal}.\n")).collect();
    consult(&program).prints(&cases.iter().map(|(_, answer)| format!("{answer}\n")).collect::<String>());
}

#[test]
fn the_example_differentiates() {
    let outcome = Elis::new().arg("run").arg(project("tao/examples/calculus.pl")).run();
    outcome.prints("Slope = 6*x+2\nSlope = x-1+(x+1)\nSlope = 3*(x^2+1)^2*(2*x)\nno\n");
}

#[test]
fn tokens_have_their_iso_meanings() {
    assert_answers(&[
        (r"X = [0'a, 0''', 0'\t, 0' , 0x1F, 0o7, 0b11, 36'z]", "X = [97,39,9,32,31,7,3,35]"),
        ("X = [1.0e15, 1.0e14, 2.5E-5, -0.0]", "X = [1.0e15,100000000000000.0,2.5e-5,-0.0]"),
        ("X = -123456789012345678901234567890", "X = -123456789012345678901234567890"),
        (r#"X = "a\x42\""", Y = '\0\\a'"#, r"X = [97,66,34], Y = '\x0\\a'"),
        ("Été = [été, 鵺, 'Été', →]", "Été = [été,鵺,'Été',→]"),
        ("X = - 1, Y = -(-(1)), Z = -(1^2), W = (-)", "X = - (1), Y = - - (1), Z = - (1^2), W = (-)"),
        ("X = (a | b), Y = /* no */ {}(c)", "X = (a;b), Y = {c}"),
    ]);
}

#[test]
fn a_syntax_error_gives_file_line_and_column() {
    let long_line = format!("p({} q).", "a,".repeat(400) + "a");
    for (program, place, cause) in [
        ("p.\nq(a b).", "program.pl:2:5:", "found b"),
        ("p :-\n  q,\n  , r.", "program.pl:3:3:", "begins at program.pl:1"),
        ("p('open).\n", "program.pl:1:3:", "not closed"),
        ("p. /* open\n\n", "program.pl:1:4:", "never closed"),
        ("p(a = b = c).", "program.pl:1:9:", "priority"),
        (r"p('\q').", "program.pl:1:3:", r"\q"),
        ("p(1.0e999).", "program.pl:1:3:", "too large"),
        ("p(a)", "program.pl:1:5:", "the end of the text"),
        (&long_line, "program.pl:1:805:", "found q"),
    ] {
        consult(program).fails_with(&[place, "syntax error", cause]);
    }
}

#[test]
fn an_error_names_the_culprit_and_the_line() {
    consult("p.\n:- throw(oops(1)).").fails_with(&["program.pl:2", "oops(1)"]);
    consult("p :- q(1).\n\n?- p.").fails_with(&["program.pl:3", "q/1"]);
    consult("p.\n:- assertz(p).").fails_with(&["program.pl:2", "p/0"]);
    consult(":- initialization(gone).\np.\n").fails_with(&["program.pl:1", "gone/0"]);
    consult(":- use_module(library(absent)).").fails_with(&["program.pl:1", "library(absent)"]);
    consult(":- fail.\n?- true.").status(0).stdout_is("yes\n").stderr_has(&["warning: program.pl:1", "fail"]);
}

/// Seeded random terms, over atoms that are awkward to write and operators of every type.
const RANDOM_TERMS: &str = r"
    :- op(200, xf, !), op(200, yf, yf), op(200, yfx, yfx), op(500, fy, fy), op(500, xfy, xfy), op(9, fx, 'f x'),
       op(700, xfx, ''), op(1100, xfy, '|').
    next(S, T) :- T is (S * 1103515245 + 12345) mod 2147483648.
    pick(Xs, X, S, T) :- next(S, T), length(Xs, N), I is (T >> 8) mod N, nth0(I, Xs, X).
    word(A) --> pick([a, -, +, \+, ',', '|', [], {}, '.', !, yf, yfx, fy, xfy, 'f x', '', =, :-, ;, ^, **, mod,
                      dynamic, 'A', '/*', é, e, \, 'it''s\n'], A).
    term(0, X) --> !, pick([0, 0, n], Kind), made(Kind, 0, X).
    term(D, X) --> pick([0, n, 1, 1, 2, 2, 2, 3], Kind), { E is D - 1 }, made(Kind, E, X).
    made(0, _, X) --> !, word(X).
    made(n, _, X) --> !, pick([0, 1, -1, 16, 1.5, -0.0, 1.0e100, 98765432109876543210], X).
    made(N, D, X) --> word(F), { length(Xs, N), X =.. [F|Xs] }, terms(Xs, D).
    terms([], _) --> [].
    terms([X|Xs], D) --> term(D, X), terms(Xs, D).
    sample(X) :- between(1, 500, I), Seed is I * 7919, term(3, X, Seed, _).
";

#[test]
fn what_writeq_wrote_reads_as_the_same_term() {
    let written = consult(&format!("{RANDOM_TERMS}:- forall(sample(X), (writeq(X), write(' .'), nl))."));
    assert_eq!(written.status(0).stdout.lines().count(), 500);
    let check = format!("{RANDOM_TERMS}?- sample(X), read(Y), X \\== Y.\n?- read(End).");
    prepared(&check).stdin(&written.stdout).run().prints("no\nEnd = end_of_file\n");
}

#[test]
fn long_and_deep_terms_need_no_stack() {
    let deep = format!("{}0{}", "s(".repeat(10_000), ")".repeat(10_000));
    for text in [deep, vec!["a"; 10_000].join(","), vec!["1"; 10_000].join("+")] {
        prepared(":- read(X), writeq(X).").stdin(&format!("{text}.")).run().prints(&text);
    }
}

#[test]
fn consulting_takes_time_in_proportion() {
    let cycles = |lines: usize| {
        let program: String = (0..lines).map(|n| format!("p{}(k{n}, [X|Y]) :- q(X, {n}), r(Y).\n", n / 10)).collect();
        let (outcome, stats) = prepared(&program).run_with_stats();
        outcome.prints("");
        stats["cycles"].as_u64().unwrap()
    };
    let (short, long) = (cycles(200), cycles(2000));
    assert!(long < 11 * short && long < 300_000_000, "{short} and {long} cycles");
}

#[test]
fn op_refuses_what_iso_refuses() {
    for (goal, error) in [
        ("op(_, xfx, a)", "instantiation_error"),
        ("op(1201, xfx, a)", "domain_error(operator_priority,1201)"),
        ("op(1, yfy, a)", "domain_error(operator_specifier,yfy)"),
        ("op(1, xfx, f(a))", "type_error(list,f(a))"),
        ("op(1, xfx, [a,1])", "type_error(atom,1)"),
        ("op(1, xfx, ',')", "permission_error(modify,operator,',')"),
        ("op(1, xf, +)", "permission_error(create,operator,+)"),
        ("current_op(_, _, 1)", "type_error(atom,1)"),
    ] {
        assert_answers(&[(&format!("catch({goal}, error(E, _), true)"), &format!("E = {error}"))]);
    }
    assert_answers(&[("current_op(P, T, -)", "P = 200, T = fy\nP = 500, T = yfx")]);
}

#[test]
fn format_and_write_term_follow_their_directions() {
    let program = r#":- format("~w ~q ~a ~d ~2f ~s~c~~~n", ['A'+1, 'A', b, 7, 0.126, "hi", 33]).
                     :- tab(1+1), write_term(['A'+'$VAR'(1)], [quoted(true), ignore_ops(true)])."#;
    consult(program).prints("A+1 'A' b 7 0.13 hi!~\n  [+('A','$VAR'(1))]");
}

#[test]
fn read_goes_on_after_a_syntax_error() {
    let program = "?- catch(read(_), error(syntax_error(_), _), true), read_term(T, [variable_names([_=1|_])]).";
    prepared(program).stdin("a b. f(X, X).").run().prints("T = f(1,1)\n");
}

#[test]
fn a_listing_is_indented() {
    consult("g --> h, i.\n:- listing(g//0).").prints("g(A, B) :-\n    h(A, C),\n    i(C, B).\n\n");
    consult("p(X, _) :- q(X), (X = 1 -> r ; \\+ s).\np('A', [1,2]).\n:- listing(p).")
        .prints("p(A, _) :-\n    q(A),\n    (   A = 1\n    ->  r\n    ;   \\+s\n    ).\np('A', [1, 2]).\n\n");
}

#[test]
fn consulting_again_replaces_and_initialization_waits() {
    let program = ":- initialization((p(X), write(X), nl)).\n:- consult(part), consult('part.pl').\n?- p(X).";
    prepared(program).file("part.pl", "p(1).").run().prints("X = 1\n1\n");
}

#[test]
fn the_prompt_gives_answers_one_at_a_time() {
    let mut session = Session::new(MemoryHost::default());
    let mut typed = |text: &str| session.type_in(text, Cycles(100_000_000)).0;
    assert!(typed("(prolog)\n").ends_with("?- "));
    assert_eq!(typed("member(X,\n [a,b]).\n"), "X = a\nmore? (; or y) ");
    assert!(typed(";\n").starts_with("X = b\n"));
    assert!(typed("X is 1 + 1.\n").ends_with("X = 2\n?- "));
    assert_eq!(typed("X = 1 ; fail.\n"), "X = 1\nmore? (; or y) ");
    assert_eq!(typed("y\n"), "no\n?- ");
    assert_eq!(typed("X = 1 ; X = 2.\n"), "X = 1\nmore? (; or y) ");
    assert_eq!(typed("X = tidy.\n"), "X = tidy\n?- ");
    assert!(typed("a b.\n").contains("syntax error"));
    assert!(typed("gone.\n").contains("gone/0"));
    assert_eq!(typed("lisp.\n"), "> ");
    assert_eq!(typed("(+ 1 2)\n"), "3\n> ");
}

#[test]
fn a_comma_as_an_operand_is_in_parentheses() {
    consult(":- writeq(f(',', ','/2)).").prints("f(',',(',')/2)");
}

#[test]
fn an_answer_calls_a_variable_by_the_querys_name_for_it() {
    assert_answers(&[
        ("X = Y", "X = Y"),
        ("X = Y, Y = Z, W = f(X, _Hidden)", "X = Y, Y = Z, W = f(Z,_Hidden)"),
        ("X = f(Y)", "X = f(Y)"),
        ("var(X)", "yes"),
    ]);
}

#[test]
fn variables_stay_apart_while_the_collector_moves_them() {
    let outcome = consult("?- length(L, 9000), M = L.");
    let line = outcome.status(0).stdout.trim_end().strip_prefix("L = ").unwrap();
    let (first, second) = line.split_once(", M = ").unwrap();
    assert_eq!(first, second);
    assert_eq!(first[1..first.len() - 1].split(',').collect::<std::collections::HashSet<_>>().len(), 9000);
}

#[test]
fn a_circular_term_is_named_in_an_answer_and_cut_short_elsewhere() {
    assert_answers(&[
        ("X = f(X)", "X = f(X)"),
        ("X = [a|Y], Y = [b|X]", "X = [a,b|X], Y = [b|X]"),
        ("_X = _X + 1, Y = -(_X)", "Y = -_S1, _S1 = _S1+1"),
        ("_X = g(a), Y = f(_X, _X)", "Y = f(g(a),g(a))"),
    ]);
    for term in ["f(X)", "[a|X]", "X - 1", "-(X + 1)"] {
        let outcome = consult(&format!(":- X = {term}, write(X)."));
        assert!(outcome.status(0).stdout.ends_with("...") && outcome.stdout.len() < 1000, "{}", outcome.stdout);
    }
}

#[test]
fn format_puts_in_points_commas_and_signs() {
    let cases = [
        ("~2D", "-123456789", "-1,234,567.89"),
        ("~2D", "5", "0.05"),
        ("~D", "1000", "1,000"),
        ("~3d", "-1234", "-1.234"),
        ("~2f", "-0.004", "-0.00"),
        ("~0f", "-0.4", "-0"),
        ("~1f", "-0.0", "-0.0"),
        ("~2f", "10 ^ 20", "100000000000000000000.00"),
    ];
    let program: String = cases.iter().map(|(control, x, _)| format!(":- format('{control}~n', [{x}]).\n")).collect();
    consult(&program).prints(&cases.map(|(.., text)| format!("{text}\n")).concat());
    consult(":- N is 2 ^ 70, format('~*c', [N, 97]).").status(1).stderr_has(&["the count is too large"]);
}
