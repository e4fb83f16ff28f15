//! The partial evaluator: each of Futamura's projections, the control clauses, and specialisations that go wrong.

use fastrand::Rng;

use crate::support::{Elis, Outcome, project};

/// An interpreter of routes, which moves a counter along a line, and a program for it.
const WALKER: &str = "
    cl(walk(by(N), From, To), To is From + N).
    cl(walk(below(N), At, At), At < N).
    cl(walk(then(A, B), From, To), (walk(A, From, Via), walk(B, Via, To))).
    cl(walk(go(Name), From, To), (route(Name, Route), walk(Route, From, To))).
    '$suspend'(walk(Route, _, _)) :- var(Route).
";
const ROUTES: &str = "
    cl(route(trip, then(go(hop), then(below(10), by(100)))), true).
    cl(route(hop, by(1)), true).
    cl(route(hop, by(5)), true).
";
const OBJECT_CODE: &str = "\
walk(go(trip),A,B):-C is A+1,C<10,B is C+100
walk(go(trip),A,B):-C is A+5,C<10,B is C+100
";

/// `install(Name, Goal)` makes psolve, specialised to the goal, a predicate that cannot fall back on psolve.
const SELF_APPLICATION: &str = "
    '$suspend'(psolve1(A, _)) :- ( var(A) -> true ; residual(A) ).
    '$open'(route(_, _)).
    install(Name, Goal) :- specialise(psolve(Goal, _), Cs), install_all(Name, Cs).
    install_all(Name, Cs) :-
        forall(member((psolve(A, R) :- B), Cs), (H =.. [Name, A, R], renamed(Name, B, C), assertz((H :- C)))).
    renamed(Name, (A, B), (C, D)) :- !, renamed(Name, A, C), renamed(Name, B, D).
    renamed(Name, psolve1(A, R), step(Name, A, R)) :- !.
    renamed(_, G, G).
    step(Name, A, R) :- ( residual(A) -> R = [A|Z]-Z ; call(Name, A, R) ).
    made_by(Name, Goal, Cs) :- findall((Goal :- B), (call(Name, Goal, R-[]), conjunction(R, B)), Cs).
    conjunction([], true).
    conjunction([G], G) :- !.
    conjunction([G|Gs], (G, B)) :- conjunction(Gs, B).
";
const COMPILE_WITHOUT_THE_INTERPRETER: &str = "
    :- retractall('$open'(_)), retractall(cl(walk(_, _, _), _)).
    :- \\+ cl(walk(_, _, _), _), made_by(compiler, walk(go(trip), _, _), Cs), show(Cs).
";

fn run(parts: &[&str]) -> Outcome {
    let prelude = ":- use_module(library(peval)).
        show(Cs) :- forall(member(C, Cs), (numbervars(C, 0, _), writeq(C), nl)).\n";
    Elis::new()
        .file("program.pl", prelude.to_owned() + &parts.concat())
        .args(["run", "program.pl"])
        .least_memory()
        .run()
}

#[test]
fn an_interpreter_specialised_to_a_program_is_object_code_that_runs() {
    let queries = "
        :- specialise(walk(go(trip), _, _), Cs), show(Cs).
        :- psolveAll(walk(go(trip), _, _)).
        ?- member(From, [0, 7, 9]), walk(go(trip), From, To).";
    let answers = "From = 0, To = 101\nFrom = 0, To = 105\nFrom = 7, To = 108\n";
    run(&[WALKER, ROUTES, queries]).prints(&format!("{OBJECT_CODE}{answers}"));
}

#[test]
fn psolve_specialised_to_an_interpreter_is_a_compiler() {
    let make = ":- install(compiler, true), install(compiler, walk(_, _, _)).\n";
    run(&[WALKER, SELF_APPLICATION, make, ROUTES, COMPILE_WITHOUT_THE_INTERPRETER]).prints(OBJECT_CODE);
}

#[test]
fn psolve_specialised_to_itself_generates_that_compiler() {
    let generator = ":- install(generator, psolve(_, _)), install(generator, psolve1(_, _)).\n";
    let make = ":- install(compiler, true), made_by(generator, psolve(walk(_, _, _), _), Cs),
        install_all(compiler, Cs).\n";
    run(&[SELF_APPLICATION, generator, WALKER, make, ROUTES, COMPILE_WITHOUT_THE_INTERPRETER]).prints(OBJECT_CODE);
}

#[test]
fn a_compiler_is_specialised_again_as_the_program_arrives() {
    let stages = "
        stage(Old, New, Goal) :-
            Call =.. [Old, Goal, _], specialise(Call, Cs), retractall(cl(route(_, _), _)),
            forall((member((H :- B), Cs), H =.. [_|Args], N =.. [New|Args]), assertz(cl(N, B))).
        run(Name, Goal, R) :- H =.. [Name, Goal, R], cl(H, B), call(B).
        :- stage(psolve, general, walk(_, _, _)).
        cl(route(trip, then(go(hop), then(below(10), by(100)))), true).
        '$close'(route(trip, _)).
        :- stage(general, half, walk(go(trip), _, _)).
        ?- cl(half(_, _), (cl(route(Awaited, _), _), _)).
        cl(route(hop, by(1)), true).
        cl(route(hop, by(5)), true).
        '$close'(route(hop, _)).
        :- stage(half, whole, walk(go(trip), _, _)).
        :- made_by(run(whole), walk(go(trip), _, _), Cs), show(Cs).";
    run(&[WALKER, SELF_APPLICATION, stages]).prints(&format!("Awaited = hop\n{OBJECT_CODE}"));
}

#[test]
fn psolve_gives_what_its_six_clauses_give() {
    let comparison = "
        cl(1 < 2, walk(by(3), _, _)).
        '$open'(route(hop, _)).
        '$open'(_ is 1 + _).
        plain(true) :- !.
        plain((A, B)) :- !, plain(A), plain(B).
        plain(G) :- ( G = psolve(_, _) ; G = psolve1(_, _) ), !, cl(G, B), plain(B).
        plain(G) :- call(G).
        ?- member(_G, [walk(go(trip), _, _), walk(go(trip), 1, _), walk(_, _, _), (1 < 2, _ = a), nothing]),
           findall(_G-_R, psolve(_G, _R), _Ours), findall(_G-_R, plain(psolve(_G, _R)), _Theirs),
           numbervars(_Ours, 0, _), numbervars(_Theirs, 0, _), _Ours == _Theirs, length(_Ours, N).";
    let outcome = run(&[WALKER, ROUTES, comparison]);
    outcome.status(0).stdout_is("N = 10\nN = 8\nN = 21\nN = 3\nN = 0\n").stderr_has(&["nothing/0"]);
}

#[test]
fn the_librarys_other_names_are_the_programs_to_use() {
    let program = "
        leave(mine, mine). unfold(mine, mine). known(mine). primitive(mine, mine).
        ?- specialise(walk(by(2), 1, _), Cs), leave(X, _).
        ?- catch(perform(true, _), error(existence_error(procedure, P), _), true).";
    run(&[WALKER, program]).prints("Cs = [(walk(by(2),1,3):-true)], X = mine\nP = perform/2\n");
}

#[test]
fn an_endless_specialisation_is_a_resource_error_and_the_next_one_works() {
    let program = "
        :- tao_apply(set, ['*stack-limit*', 100000], _).
        cl(spin, spin).
        cl(count(N), (M is N + 1, count(M))).
        ?- member(G, [spin, count(0)]), catch(specialise(G, _), error(resource_error(_), _), true).
        ?- specialise(_ is 6 * 7, Cs).";
    run(&[program]).prints("G = spin\nG = count(0)\nCs = [(42 is 6*7:-true)]\n");
}

#[test]
fn a_long_unfolding_fits_the_stack() {
    let program = "
        cl(down(0), true).
        cl(down(N), (N > 0, M is N - 1, down(M))).
        ?- specialise(down(300), Cs).";
    run(&[program]).prints("Cs = [(down(300):-true)]\n");
}

#[test]
fn the_inputs_may_come_before_the_library_or_be_abolished_or_consulted_again() {
    let program = "
        cl(p(1), true).
        :- use_module(library(peval)).
        :- assertz(cl(p(2), true)), abolish('$open'/1).
        ?- findall(_X, psolve(p(_X), _), Xs), findall(x, cl(psolve(_, _), _), _Own), length(_Own, Own).";
    let elis = Elis::new().file("a.pl", program).program(r#"(load "a.pl") (load "a.pl")"#);
    elis.run().prints(&"Xs = [1,2], Own = 4\n".repeat(2));
}

#[test]
fn what_is_not_a_goal_is_refused() {
    let query = "?- member(_G, [_, 3]), catch(psolveAll(_G), error(E, _), true).";
    run(&[query]).prints("E = instantiation_error\nE = type_error(callable,3)\n");
}

#[test]
fn the_example_lists_its_residual_clauses_and_saves_most_of_the_cycles() {
    let outcome = Elis::new().arg("run").arg(project("tao/examples/specialise.pl")).run();
    let cycles = |title: &str| -> u64 {
        let start = format!("{title}: fib(9) = 34 in ");
        let rest = outcome.status(0).stdout.lines().find_map(|line| line.strip_prefix(&start)).expect(title);
        rest.trim_end_matches(" cycles").parse().expect("a count")
    };
    assert!(cycles("specialised") * 4 < cycles("interpreted"), "{}", outcome.stdout);
    assert!(outcome.stdout.contains("apply(fib,") && !outcome.stdout.contains("eval"), "{}", outcome.stdout);
}

#[test]
fn each_goal_that_nothing_is_known_of_draws_one_warning() {
    let program = "plain(1). cl(n(1), true). cl(n(2), true). '$open'(later(_)). '$suspend'(kept).
        cl(p, (n(X), absent(X))). cl(p, n(1, 2)). cl(p, plain(_)). cl(p, atom(a)). cl(p, 7).
        cl(p, n(3)). cl(p, fail). cl(p, later(1)). cl(p, kept).
        :- specialise(p, Cs), show(Cs).
        :- specialise(psolve(inner, _), []).";
    let outcome = run(&[program]);
    outcome.status(0).stdout_is("p:-later(1)\np:-kept\n");
    let expected = [
        "6: the partial evaluator takes absent/1 to fail: it has no cl/2 clauses",
        "6: the partial evaluator takes n/2 to fail: it has no cl/2 clauses",
        "6: the partial evaluator takes plain/1 to fail: it has ordinary clauses, but none as cl/2 facts",
        "6: the partial evaluator takes atom/1 to fail: it is built in, and no '$suspend' clause keeps it",
        "6: the partial evaluator takes 7 to fail: it is not a goal",
        "7: the partial evaluator takes inner/0 to fail: it has no cl/2 clauses",
    ];
    assert_eq!(outcome.stderr, expected.map(|line| format!("warning: program.pl:{line}\n")).concat());
}

#[test]
fn a_long_program_is_searched_as_a_short_one_is_while_it_changes() {
    let mut rng = Rng::with_seed(9);
    let mut goal = || {
        let parts = ["_", "X", "a", "1", "1.0", "99999999", "[]", "[a|_]", "f(a)", "f(X)", "f(1, a)"];
        let mut part = || parts[rng.usize(..parts.len())];
        format!("p{}({}, {})", part().len(), part(), part())
    };
    // The first clauses come before the library, so they start as static ones.
    let mut program: String = (0..120).map(|_| format!("cl({}, true).\n", goal())).collect();
    program += ":- use_module(library(peval)).
        agree(G) :- findall(G, cl(G, true), A), findall(G, psolve(G, _), B), numbervars(A, 0, _), numbervars(B, 0, _),
            ( A == B -> true ; writeq(G), nl ).
        drop(C) :- ( retract(C) -> true ; true ).\n";
    for change in ["assertz", "assertz", "asserta", "drop", "assertz", "drop"].repeat(6) {
        program += &format!(":- {change}(cl({}, true)).\n", goal());
        program.extend((0..6).map(|_| format!(":- agree({}).\n", goal())));
    }
    program += ":- assertz(cl(q(1), true)).\n?- psolve(q(X), _), assertz(cl(q(2), true)).";
    Elis::new().file("a.pl", program).args(["run", "a.pl"]).run().status(0).stdout_is("X = 1\n");
}
