//! Prolog's control constructs and database, and the calls between Prolog and TAO.

use crate::support::{Elis, Outcome, assert_values};

const FACTS: &str = "n(1). n(2). n(3).
    error_of(Goal, Error) :- catch((Goal, Error = none), error(Error, _), true).\n";

fn consult(program: &str) -> Outcome {
    Elis::new().file("program.pl", format!("{FACTS}{program}")).args(["run", "program.pl"]).least_memory().run()
}

/// Each query's answers, joined by ` | `.
fn assert_answers(program: &str, cases: &[(&str, &str)]) {
    let queries: String = cases.iter().map(|(query, _)| format!("?- {query}.\n:- write(end), nl.\n")).collect();
    let outcome = consult(&format!("{program}\n{queries}"));
    outcome.status(0);
    let answers: Vec<_> = outcome.stdout.split_terminator("end\n").map(|it| it.trim().replace('\n', " | ")).collect();
    assert_eq!(answers.len(), cases.len());
    for ((query, expected), answer) in cases.iter().zip(answers) {
        assert_eq!(answer, *expected, "{query}");
    }
}

#[test]
fn terms_of_one_shape_keep_their_own_meanings() {
    let thrice = |goal: &str| format!("findall(_X, ({goal}), _), findall(_X, ({goal}), _), findall(_X, ({goal}), L)");
    let cases = [
        (thrice("both(n(_X), !)"), "L = [1]"),
        (thrice("both((n(_X), _G = !), _G)"), "L = [1,2,3]"),
        (thrice("both((n(_X), _G = !), !)"), "L = [1]"),
        (thrice("both(n(_Y), _X is _Y + 1)"), "L = [2,3,4]"),
        (thrice("both(n(_Y), _X is _Y * _Y + 1)"), "L = [2,5,10]"),
        (thrice("both(n(_Y), _X is _Y - 1)"), "L = [0,1,2]"),
        (thrice("both(n(_X), forall((n(_Y), !), _X > _Y))"), "L = [2,3]"),
        (thrice("error_of(both(n(1), 1), _X)"), "L = [type_error(callable,(n(1),1))]"),
        (thrice("error_of(both(n(_), _), _X)"), "L = [instantiation_error]"),
    ];
    let cases: Vec<_> = cases.iter().map(|(query, answer)| (query.as_str(), *answer)).collect();
    assert_answers("both(A, B) :- call((A, B)).", &cases);
}

#[test]
fn a_cut_passes_through_branches_but_not_calls_or_conditions() {
    assert_answers(
        "branch(X) :- ( n(X), X > 1, ! ; X = none ). branch(last).
         then(X) :- ( true -> n(X), ! ; true ). then(last).
         condition(X) :- ( n(X), !, X > 1 -> true ; X = else ). condition(last).
         called(X) :- call((n(X), !)). called(last).
         caught(X) :- catch((n(X), !), _, true). caught(last).
         variable(X) :- G = !, n(X), G.
         gathered(L) :- findall(X, (n(X), !), L). gathered(last).",
        &[
            ("branch(X)", "X = 2"),
            ("then(X)", "X = 1"),
            ("condition(X)", "X = else | X = last"),
            ("called(X)", "X = 1 | X = last"),
            ("caught(X)", "X = 1 | X = last"),
            ("variable(X)", "X = 1 | X = 2 | X = 3"),
            ("gathered(X)", "X = [1] | X = last"),
            ("\\+ (!, fail), once(n(X)), forall(n(_Y), _Y > 0)", "X = 1"),
            ("call(call, n, X), call(<, 2, X)", "X = 3"),
        ],
    );
}

#[test]
fn a_variable_that_one_branch_fills_is_there_after_the_other() {
    assert_answers(
        "p(R) :- ( X = 1 ; Y = 2 ; \\+ X = Y ; true ), ( var(X) -> X = x ; true ), ( var(Y), Y = y -> true ; true ),
                 R = X-Y.",
        &[("p(R)", "R = 1-y | R = x-2 | R = x-y")],
    );
}

#[test]
fn a_catch_is_in_force_only_while_its_goal_runs() {
    assert_answers(
        "again(X) :- catch((n(Y), ( Y > 1 -> throw(big(Y)) ; X = Y )), big(X), true).
         after(X) :- catch((catch(n(_), _, X = inner), throw(out)), out, X = outer).",
        &[
            ("again(X)", "X = 1 | X = 2"),
            ("after(X)", "X = outer"),
            ("catch(catch(throw(a), b, X = inner), a, X = outer)", "X = outer"),
            ("catch((_X = 1, throw(f(_X))), f(Y), var(_X))", "Y = 1"),
            ("catch(n(4), _, true)", "no"),
            ("error_of(tao_apply(car, [1], _), _E), functor(_E, Name, _)", "Name = system_error"),
        ],
    );
}

#[test]
fn a_full_stack_or_heap_is_a_resource_error_each_time() {
    assert_answers(
        "deep :- deep, n(_). wide(L) :- wide([f(L, L, L, L, L, L, L)|L]).",
        &[
            ("error_of(deep, E), error_of(deep, E)", "E = resource_error(stack)"),
            ("error_of(wide([]), E), error_of(wide([]), E)", "E = resource_error(memory)"),
        ],
    );
}

#[test]
fn deterministic_loops_need_no_stack() {
    assert_answers(
        "branch(N) :- ( N > 0 -> M is N - 1, branch(M) ; true ).
         commit(N) :- ( N = 0 -> true ; M is N - 1, commit(M) ).
         guard(N) :- N > 0, !, M is N - 1, guard(M). guard(_).
         tests(N) :- N =:= 0. tests(N) :- N > 0, M is N - 1, tests(M).
         caught(0) :- !. caught(N) :- catch(M is N - 1, _, true), caught(M).
         peano(0, z) :- !. peano(N, s(P)) :- M is N - 1, peano(M, P).
         down(s(P)) :- down(P). down(z).
         same(N) :- peano(N, P), peano(N, Q), P = Q, down(P).",
        &[("branch(20000), commit(20000), guard(20000), tests(20000), caught(20000), same(20000)", "yes")],
    );
}

#[test]
fn a_goal_sees_the_clauses_that_there_were_when_it_was_called() {
    assert_answers(
        ":- dynamic(d/1). d(1). d(2).",
        &[
            ("d(X), _Y is X + 2, assertz(d(_Y))", "X = 1 | X = 2"),
            ("asserta(d(0)), clause(d(X), true)", "X = 0 | X = 1 | X = 2 | X = 3 | X = 4"),
            ("retract(d(X)), X < 2, retractall(d(_))", "X = 0 | X = 1"),
            ("current_predicate(d/N), \\+ d(_)", "N = 1"),
            ("assertz((d(_G) :- _G, n(2))), clause(d(a), B)", "B = (call(a),n(2))"),
            ("abolish(d/1), error_of(d(_), E)", "E = existence_error(procedure,d/1)"),
            ("forall(between(1, 99, _N), assertz(e(_N, _N))), retract(e(50, X)), \\+ e(50, _)", "X = 50"),
        ],
    );
}

#[test]
fn errors_are_those_of_iso() {
    let cases = [
        ("call((fail, 1))", "type_error(callable,(fail,1))"),
        ("call(_, a)", "instantiation_error"),
        ("throw(_)", "instantiation_error"),
        ("findall(_X, n(_X), [a|b])", "type_error(list,[a|b])"),
        ("assertz((a :- 4))", "type_error(callable,4)"),
        ("assertz(n(4))", "permission_error(modify,static_procedure,n/1)"),
        ("retract(atom(_))", "permission_error(modify,static_procedure,atom/1)"),
        ("clause(n(_), _)", "permission_error(access,private_procedure,n/1)"),
        ("abolish(a/(-1))", "domain_error(not_less_than_zero,-1)"),
        ("abolish(a/999)", "representation_error(max_arity)"),
        ("current_predicate(a)", "type_error(predicate_indicator,a)"),
        ("halt(a)", "type_error(integer,a)"),
    ];
    let cases = cases.map(|(goal, error)| (format!("error_of({goal}, E)"), format!("E = {error}")));
    assert_answers("", &cases.each_ref().map(|(query, answer)| (query.as_str(), answer.as_str())));
    consult("\natom(x).").fails_with(&["program.pl:4", "atom/1"]);
    consult(":- halt(3).").status(3);
}

#[test]
fn a_program_may_define_a_library_predicate_after_using_it() {
    consult("?- append([a], [b], L).\nappend(_, _, mine).\n?- append([a], [b], L).\n?- reverse([a, b], L).")
        .prints("L = [a,b]\nL = mine\nL = [b,a]\n");
}

#[test]
fn a_compound_term_in_a_head_matches_only_its_like() {
    assert_answers(
        "m(_, f(X, g(Y), Y, X)).",
        &[
            ("m(0, f(1, g(2), A, B))", "A = 2, B = 1"),
            ("m(0, f(1, G, 2, 1))", "G = g(2)"),
            ("m(0, f) ; m(0, [f]) ; m(0, f(1)) ; m(0, h(1, g(2), 2, 1)) ; m(0, f(1, g(2), 2, 3))", "no"),
        ],
    );
}

#[test]
fn unifying_from_lisp_binds_all_or_nothing() {
    assert_values(&[
        ("(defun tries (a) (list (system::%unify a 1) (system::%unify a (list a))))", "tries"),
        ("(tries 1)", "(t nil)"),
        ("(& (= *p (*x b)) (list (system::%unify *p '(a c)) (varp *x) (system::%unify *p '(a b)) *x))", "(nil t t a)"),
    ]);
}

#[test]
fn each_language_calls_the_other() {
    let program = "(defrelation road ((road kyoto nara)) ((road kyoto osaka)))
        (load \"roads.pl\")
        (print (all *to (prolog-call (trip kyoto *to))))
        (print (handler-case (& (prolog-call (throw up))) (error () 'caught)))";
    let roads = "trip(From, [To, N]) :- tao_call(road(From, To)), tao_apply(expt, [2, 5], N).";
    Elis::new().file("roads.pl", roads).program(program).run().prints("((nara 32) (osaka 32))\ncaught\n");
}

#[test]
fn control_and_compound_terms_survive_a_collection_at_every_chance() {
    let program = "n(1). n(2).
        t(f(A, g(B, _), [A], h(A, B, c, k(B))), A, B).
        p(X) :- X > 5, !. p(X) :- t(T, X, Y), t(T, _, 7), T = f(_, _, _, h(_, Y, _, _)), t(U, X, Y), U = T.
        q(L) :- findall(X, catch(( n(X), p(X) ; throw(end(3)) ), end(X), true), L).";
    let forms = ["(load \"p.pl\")", "(progn (gc :always) (the *l (prolog-call (q *l))))"];
    let outcome = Elis::new().file("p.pl", program).max_cycles(4_000_000_000).arg("run").forms(&forms).run();
    assert_eq!(outcome.status(0).stdout.lines().last(), Some("(1 2 3)"));
}

#[test]
fn the_debugger_shows_a_disjunction_and_a_catch_among_the_choice_points() {
    let program = "n(1). n(2). p(X) :- ( catch(n(X), _, true) ; X = 3 ), tao_apply(rplaca, [[a], b], _).";
    let script = "break rplaca.body\ncontinue\nchoices\n";
    let elis = Elis::new().file("p.pl", program).file("s.tao", "(load \"p.pl\")");
    let elis = elis.file("script", script).args(["debug", "s.tao", "--script", "script"]);
    let outcome = elis.forms(&["(& (prolog-call (p *x)))"]).run();
    for line in ["a catch may try its goal again", "n(1) may try n(2)", "a disjunction may try its other branch"] {
        assert!(outcome.stdout.contains(line), "{line}:\n{}{}", outcome.stdout, outcome.stderr);
    }
}
