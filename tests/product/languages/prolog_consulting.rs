//! Consulting a file again, and changing a predicate through its text.

use crate::support::{Elis, Outcome, assert_values};

/// Each step is a query, or `NAME: TEXT`, which writes `NAME.pl` and consults it.
fn steps(steps: &[&str]) -> Outcome {
    let form = |step: &&str| match step.split_once(": ") {
        Some((name, text)) => format!(
            "(with-open-file (out \"{name}.pl\" :direction :output :if-exists :supersede) (princ {text:?} out))
             (handler-case (load \"{name}.pl\") (reader-error () (write-line \"refused\")))"
        ),
        None => format!("(consult-string {:?})", format!("?- catch(({step}), error(_E, _), (print(_E), nl, fail)).")),
    };
    Elis::new().program(&steps.iter().map(form).collect::<String>()).run()
}

const ALL: &str = "findall(_X, p(_X), L)";

#[test]
fn a_file_replaces_its_own_clauses_where_they_stood() {
    steps(&["a: p(1). p(2).", "b: p(3).", "a: p(4). p(5).", ALL, "b: p(6).", ALL, "a: q.", ALL, "b: r.", ALL])
        .prints("L = [4,5,3]\nL = [4,5,6]\nL = [6]\nexistence_error(procedure,p/1)\nno\n");
}

#[test]
fn what_a_file_no_longer_defines_is_gone_at_once() {
    let check = ":- catch(old, error(E, _), (print(E), nl)).";
    steps(&["a: old. append(_, _, mine).", &format!("a: {check}"), "append([a], [], L)"])
        .prints("existence_error(procedure,old/0)\nL = [a]\n");
}

#[test]
fn a_declaration_may_come_and_go() {
    steps(&["a: p(1).", "a: :- dynamic p/1. p(2).", "assertz(p(3))", ALL, "a: p(4).", "assertz(p(5))", ALL])
        .prints("yes\nL = [2,3]\npermission_error(modify,static_procedure,p/1)\nno\nL = [4]\n");
}

#[test]
fn what_others_have_declared_or_asserted_stays() {
    steps(&["a: :- dynamic p/1.", "b: p(1).", "b: p(2).", "assertz(p(3))", "a: :- dynamic p/1.", ALL])
        .prints("yes\nL = [2,3]\n");
    steps(&["dynamic(p/1)", "a: p(1).", "a: p(2).", "assertz(p(3))", ALL]).prints("yes\nyes\nL = [2,3]\n");
}

#[test]
fn an_error_loses_no_predicate_that_it_kept_from_being_read() {
    steps(&["a: q(1). p(1).", "a: q(2). oops(. p(2).", "q(Q), p(P)", "a: q(3). p(3).", ALL])
        .prints("refused\nQ = 2, P = 1\nL = [3]\n");
}

#[test]
fn files_load_each_other_by_a_list_and_share_a_predicate() {
    let elis = Elis::new().file("b.pl", ":- ensure_loaded(a).\n:- multifile user:p/1.\np(b).\n").file("c.pl", "p(c).");
    let elis = elis.file("a.pl", ":- multifile p/1, none/0.\np(a).\n:- [b, c], [].\n?- [-c], p(X).\n?- none.\n");
    elis.run_with(&["run", "a.pl"]).prints("X = a\nX = b\nX = c\nno\n");
}

#[test]
fn the_systems_private_names_are_free() {
    let own = "'$concat'(a, b, mine). '$parts'(1, 2, 3). '$between'(_, _, mine). phrase(a, mine). 'C'(a, b, c).";
    let query = "'$concat'(a, b, A), atom_concat(a, b, B), functor(f(x), C, _), between(1, 1, D), phrase(a, E)";
    steps(&[&format!("a: {own}"), query, "'$sum'([], 0, _)"])
        .prints("A = mine, B = ab, C = f, D = 1, E = mine\nexistence_error(procedure,'$sum'/3)\nno\n");
}

#[test]
fn prolog_call_brings_the_library_in_unless_the_name_is_the_programs() {
    assert_values(&[("(all *x (prolog-call (member *x (1 2))))", "(1 2)")]);
    assert_values(&[("(defun prolog-call (x) (list x))", "prolog-call"), ("(& (prolog-call 1))", "(1)")]);
    assert_values(&[
        ("(defrelation prolog-call ((prolog-call mine)))", "prolog-call"),
        ("(progn (require 'prolog) (all *x (prolog-call *x)))", "(mine)"),
    ]);
}

const AWKWARD: &str = r#":- dynamic d/1. d('$VAR'(1)). d("a\\b"). d(- 1).
    p(X) :- d(X), \+ X = 'it''s'. p(Y) :- ( Y = [] ; Y = 'A b' ), !. p(never)."#;

#[test]
fn what_pp_prints_gives_the_same_answers_when_it_is_loaded() {
    let answers =
        "(consult-string \"?- findall(_X, p(_X), _L), write_canonical(_L), nl, assertz(d(0)), retract(d(0)).\")";
    let again = |name| format!("(eval (read-from-string (with-output-to-string (*standard-output*) (pp '{name}))))");
    let program = [answers, &again("prolog:p/1"), &again("d/1"), answers, "(load \"a.pl\")", answers].concat();
    let outcome = Elis::new().file("a.pl", AWKWARD).file("b.tao", program).run_with(&["run", "a.pl", "b.tao"]);
    outcome.prints(&"['$VAR'(1),[97,92,98],-(1),[]]\nyes\n".repeat(3));
    Elis::new().run_with(&["-e", "(require 'prolog)", "-e", "(pp 'prolog-library:append/3)"]).fails_with(&["no text"]);
}

#[cfg(unix)]
#[test]
fn ed_changes_a_predicate_in_prolog() {
    let elis = Elis::new().file("a.pl", "p(X) :- q(X). p(last). q(1).").file("editor", "sed -i.old s/last/end/ \"$1\"");
    let all = "(all *x (prolog-call (p *x)))";
    let mut command =
        elis.tool(["run", "a.pl", "-e", "(ed 'prolog:p/1)", "-e", all, "-e", "(load \"a.pl\")", "-e", all]);
    let command = command.env("VISUAL", "sh editor").env("TMPDIR", elis.path(""));
    Outcome::of(command).prints("prolog:p/1\n(1 end)\nt\n(1 last)\n");
}

#[test]
fn a_full_heap_can_be_freed_in_any_way() {
    let ways =
        ["abolish(junk/2)", "retractall(junk(_, _))", "retractall(junk(_, f(_)))", "\\+ (retract(junk(_, _)), fail)"];
    let later_first = "retractall(junk(_, f(1))), retractall(junk(_, f(0)))";
    for way in ways.into_iter().chain([later_first]) {
        let program = format!(
            "fill(N) :- Odd is N mod 2, assertz(junk(N, f(Odd))), M is N + 1, fill(M).
             :- tao_apply(eval, [[defvar, ballast, ['make-list', 200000]]], _).
             :- catch(fill(0), error(resource_error(memory), _), true).
             :- {way}.
             ?- numlist(1, 20000, _), \\+ catch(junk(7, _), _, fail)."
        );
        Elis::new()
            .file("a.pl", program)
            .args(["run", "a.pl"])
            .least_memory()
            .max_cycles(1_000_000_000)
            .run()
            .prints("yes\n");
    }
}
