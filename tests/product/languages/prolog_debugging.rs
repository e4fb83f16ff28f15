//! Queries on the command line, the places of goals, and Prolog under the tools.

use crate::support::{Elis, Outcome};

const SIZES: &str = "size([], 0).
size([_|T], N) :-
    size(T, M),
    ( M > 5 -> N = many ; N is M + 1 ).
size(X) :- size(X, _).
kind(a).
kind('B c').
";

fn debug(program: &str, query: &str, script: &str) -> Outcome {
    let elis = Elis::new().file("p.pl", program).file("script", script);
    elis.args(["debug", "p.pl", "--script", "script"]).forms(&[query]).run()
}

fn assert_shows(outcome: &Outcome, fragments: &[&str]) {
    for fragment in fragments {
        assert!(outcome.stdout.contains(fragment), "{fragment} is not in\n{}{}", outcome.stdout, outcome.stderr);
    }
}

#[test]
fn a_query_on_the_command_line_is_in_the_language_of_the_last_file() {
    let elis = Elis::new().file("p.pl", SIZES).file("g.ghc", "two(X) :- true | X = 2.");
    let elis = elis.file("c.esp", "class c has :one(_, 1); end.");
    elis.run_with(&["run", "g.ghc", "p.pl", "-e", "?- kind(K).", "-e", " ?- size([a], 2)", "-e", "(?- (= *x 1))"])
        .prints("K = a\nK = 'B c'\nno\n*x = 1\nt\n");
    elis.run_with(&["run", "c.esp", "g.ghc", "-e", "?- two(X).", "-e", "??- :one(#c, X)."])
        .prints("success\nX = 2\nX = 1\n");
    elis.run_with(&["run", "-e", "?- a b."]).fails_with(&["1:6: syntax error"]);
}

#[test]
fn the_debugger_stops_at_a_querys_first_goal_and_shows_prolog() {
    let script = "backtrace 1\nbreak call size/2\ncontinue\ncontinue\ncontinue\nbacktrace 3\nchoices\ndelete\ncontinue";
    let outcome = debug(SIZES, "?- kind(K), size([K, f(x, -1)], N).", script);
    assert_shows(
        &outcome,
        &[
            "0: ?- kind(K), size([K,f(x, -1)], N) at kind(K)",
            "0: size([f(x, -1)], N) at size(T, M)",
            "1: size([a,f(x, -1)], N) at size(T, M)",
            "kind(a) may try kind('B c')",
            "K = a, N = 2\nK = 'B c', N = 2\n",
        ],
    );
    assert!(!outcome.stdout.contains("#(size"), "{}", outcome.stdout);
}

#[test]
fn terms_are_written_with_the_programs_operators_and_cut_short() {
    let program = ":- op(700, xfx, ==>).\nkeep(X, Y, Z) :- stop, keep(X, Y, Z).\nstop :- fail.";
    let query =
        r"?- C = [c|C], D = f(D), keep([a ==> b, 1-(2-3), - 1, 1 - -1, \+ a, {x, y}, 'it''s', (a:-b), 1.0e20], C, D).";
    let outcome = debug(program, query, "break call stop\ncontinue\nbacktrace 1\nprint Z");
    let terms = r"keep([a ==> b,1-(2-3),-(1),1- -1,\+ a,{x, y},'it\'s',(a :- b),1.0e20], [c,c,c,";
    assert_shows(&outcome, &[terms, "...", "Z = f(f(f("]);
}

#[test]
fn an_asserted_clause_gets_names_for_its_variables() {
    let query = "?- assertz((p(X, Y, _) :- kind(X), Y = X)), p(a, _, _).";
    let outcome = debug(SIZES, query, "break call kind\ncontinue\nbacktrace 1");
    assert_shows(&outcome, &["0: p(a, _B, _) at kind(_A)"]);
}

#[test]
fn a_predicate_has_one_spelling() {
    let script =
        "break call size\ncontinue\ncontinue\nbacktrace 1\nbreak call size/3\nbreak call many\nbreak call is/2";
    assert_shows(
        &debug(SIZES, "?- true, size([a]).", script),
        &[
            "0: size([a]) at size(X, _)",
            "call size/3 (warning: nothing defines this name yet; did you mean `size/",
            "call many (warning: nothing defines",
            "call is/2 (warning: this is compiled in line",
        ],
    );
    let elis = Elis::new().file("p.pl", SIZES).file("script", "break call size/2");
    assert_shows(&elis.run_with(&["debug", "p.pl", "--script", "script"]), &["nothing defines this name yet"]);
    let profile = elis.run_with(&["profile", "p.pl", "-e", "?- numlist(1, 5, L), between(1, 1000, _), size(L, 9)."]);
    assert!(profile.stderr.lines().any(|line| line.split_whitespace().any(|word| word == "size/2")));
    assert!(!profile.stderr.contains("size/2 (relation)"), "{}", profile.stderr);
    assert_shows(&elis.run_with(&["run", "p.pl", "-e", "(trace kind/1)", "-e", "?- kind(a)."]), &["kind(a)"]);
}

#[test]
fn each_goal_knows_where_it_was_written() {
    let program = "% first
  p(X) :- nl, !,
    ( (X + 1) > 2 -> nl
    ; \\+ q, X \\= q ),
    findall(a, (q, r), _), X, q.
s --> [a], !,
      t, { nl }.
 fact.";
    let places = "(defun places (name)
        (let ((origin (system:code-origin (system:entry-clause (car (system:relation-entries name))))))
          (format t \"~a ~d:~:{ ~a@~d:~d~}~%\" (car origin) (cadr origin)
                  (mapcar (lambda (note) (list (symbol-name (caar note)) (ash (cdr note) -10) (logand (cdr note) 1023)))
                          (reverse (cddr origin))))))
        (mapc #'places '(prolog:p/1 prolog:s/2 prolog:fact/0))";
    Elis::new().file("p.pl", program).file("show.tao", places).run_with(&["run", "p.pl", "show.tao"]).prints(
        "p.pl 2: p/1@0:2 nl/0@0:10 !/0@0:14 >/2@1:6 nl/0@1:21 \\+/1@2:6 q/0@2:9 \\=/2@2:12 findall/3@3:4 q/0@3:16 \
         r/0@3:19 call/1@3:27 q/0@3:30\n\
         p.pl 6: s/2@0:0 =/2@0:6 !/0@0:11 t/2@1:6 nl/0@1:11\n\
         p.pl 8: fact/0@0:1\n",
    );
}

#[test]
fn an_uncaught_error_names_the_goal_at_fault() {
    let program = "ok(_).\nsum(X) :- ok(X),\n  _ is X + a, ok(X).\nball :- findall(X, (ok(X),\n  throw(b)), _).\n";
    let elis = Elis::new().file("p.pl", program).file("d.pl", ":- ok(1),\n  missing(2).\n");
    elis.run_with(&["run", "p.pl", "-e", "?- sum(1)."]).fails_with(&["type_error(evaluable,a/0) (in sum/1) at p.pl:3"]);
    elis.run_with(&["run", "p.pl", "-e", "?- ball."]).fails_with(&["uncaught ball: b (in ball/0) at p.pl:5"]);
    elis.run_with(&["run", "p.pl", "d.pl"]).fails_with(&["d.pl:1: existence_error(procedure,missing/1)", "at d.pl:2"]);
}
