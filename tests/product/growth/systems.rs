//! In GHC, REPS, CESP and the partial evaluator.

use super::{MOST_GROWTH, cycles, lines};

const DIALOGUE: &str = "\
serve([X|Xs]) :- true | X = ok, serve(Xs).
serve([]).
ask(0, ok, Xs) :- true | Xs = [].
ask(N, ok, Xs) :- N > 0 | Xs = [X|Rest], M := N - 1, ask(M, X, Rest).
held(X) :- wait(X) | true.
crowd(0, _).
crowd(N, X) :- N > 0 | held(X), M := N - 1, crowd(M, X).
";

/// `job(n)` gives a program, and how its output ends. The cost is what it adds to `job(1)`, which loads the library.
#[track_caller]
fn assert_in_proportion(file: &str, size: usize, job: impl Fn(usize) -> (String, String)) {
    let [least, small, large] = [1, size + 1, 10 * size + 1].map(|n| {
        let (program, ending) = job(n);
        cycles(file, &program, &ending)
    });
    let (small, large) = (small - least, large - least);
    assert!(large < MOST_GROWTH * small, "{small} cycles, and {large} for ten times the job");
}

#[test]
fn ghc_goals_that_wake_last_first() {
    let clauses = "depth(0, D) :- true | D = 0.\ndepth(N, D) :- N > 0 | D := E + 1, M := N - 1, depth(M, E).\n";
    assert_in_proportion("a.ghc", 300, |n| (format!("{clauses}?- depth({n}, D)."), format!("D = {n}\n")));
}

#[test]
fn ghc_goals_that_wait_beside_two_dialogues() {
    let clauses = "ended([_|Xs], X) :- true | ended(Xs, X).\nended([], X) :- true | X = over.\n";
    assert_in_proportion("a.ghc", 200, |n| {
        let query = format!("crowd({n}, X), serve(_A), serve(_B), crowd({n}, X), ask({n}, ok, _A), ask({n}, ok, _B)");
        (format!("{DIALOGUE}{clauses}?- {query}, ended(_A, X)."), "X = over\n".into())
    });
}

#[test]
fn ghc_built_ins_that_wait_for_the_end_of_a_stream() {
    assert_in_proportion("a.ghc", 400, |n| {
        let query = format!("length(_A, N), shift_down(_A, _), serve(_A), ask({n}, ok, _A)");
        (format!("{DIALOGUE}?- {query}."), format!("N = {n}\n"))
    });
}

#[test]
fn ghc_clauses_that_alternate_with_queries() {
    let last = |n: usize| format!("X = {}\n", n - 1);
    assert_in_proportion("a.ghc", 40, |n| (lines(n, |i| format!("p{i}(X) :- X = {i}.\n?- p{i}(X).")), last(n)));
    assert_in_proportion("a.ghc", 40, |n| (lines(n, |i| format!("p({i}, X) :- X = {i}.\n?- p({i}, X).")), last(n)));
    assert_in_proportion("a.ghc", 40, |n| {
        let clauses = lines(n, |i| format!("meta(m{i}).\np{i}(X) :- X = {i}.\n?- up(m{i}), p{i}(X)."));
        (format!("reflect(up(Goal), Now, Next) :- Goal, Next = Now.\n{clauses}"), last(n))
    });
}

#[test]
fn ghc_clauses_of_one_predicate_that_waits_for_each_message() {
    assert_in_proportion("a.ghc", 40, |n| {
        let server = lines(n, |i| format!("serve([m({}, X)|Ms]) :- X = ok, serve(Ms).", i + 1));
        let client = "serve([]).\nask(0, ok, Ms) :- Ms = [].
            ask(N, ok, Ms) :- N > 0 | Ms = [m(N, X)|Rest], M := N - 1, ask(M, X, Rest).";
        (format!("{server}{client}\n?- serve(_Ms), ask({n}, ok, _Ms)."), "success\nyes\n".into())
    });
}

#[test]
fn ghc_clauses_that_a_reflection_replaces() {
    let clauses = "meta(renamed([(p(X) :- B)|Cs], Db)) :- Db = [(q(X) :- B)|Rest], renamed(Cs, Rest).
        meta(renamed(_, Db)) :- otherwise | Db = [].
        reflect(rename, (G,Env,Db), Next) :- renamed(Db, New), Next = (G,Env,New).\n?- rename, q(0).";
    assert_in_proportion("a.ghc", 60, |n| (lines(n, |i| format!("p({i}).")) + clauses, "success\nyes\n".into()));
}

#[test]
fn reps_rules_that_are_each_used_once() {
    let shapes = [("f#[a]", ""), ("f[c#]", ""), ("f[a, g[c#]]", ""), ("f[c#]", ".?c.?r")];
    for (shape, state) in shapes {
        let term = |i: usize| shape.replace('#', &i.to_string());
        assert_in_proportion("a.reps", 60, |n| {
            (lines(n, |i| format!("{}{state} -> {};", term(i), term(i + 1))) + &term(0) + ";", term(n) + "\n")
        });
    }
}

#[test]
fn reps_rules_that_alternate_with_terms() {
    let last = |n: usize| format!("v{}\n", n - 1);
    assert_in_proportion("a.reps", 60, |n| (lines(n, |i| format!("f{i}[] -> v{i}; f{i}[];")), last(n)));
    assert_in_proportion("a.reps", 60, |n| (lines(n, |i| format!("f[c{i}] -> v{i}; f[c{i}];")), last(n)));
    assert_in_proportion("a.reps", 40, |n| {
        let statements = lines(n, |i| format!("f{i}[] -> g[c{i}]; define[g[c{i}], v{i}]; f{i}[];"));
        (format!("define[?left, ?right].?c.?r -> ok.?c.(rule[?left, ?right] . ?r);\n{statements}"), last(n))
    });
}

#[test]
fn reps_rules_behind_one_that_keeps_changing() {
    let counter = "now[] -> 0; set[?n].?c.(?old . ?r) -> ok.?c.(rule[(now), ?n] . ?r);\n";
    assert_in_proportion("a.reps", 40, |n| {
        let rules = lines(n, |i| format!("f{i}[?x] -> f{0}[set[{0}]];", i + 1));
        (format!("{counter}{rules}f0[a]; now[];"), format!("\n{n}\n"))
    });
}

#[test]
fn cesp_classes() {
    let last = |n: usize| format!("X = {}\n", n - 1);
    assert_in_proportion("a.esp", 30, |n| {
        (lines(n, |i| format!("class c{i} has :m(_, X) :- v(X); local v({i}); end.\n??- :m(#c{i}, X).")), last(n))
    });
    assert_in_proportion("a.esp", 40, |n| {
        let heirs = lines(n, |i| format!("class c{0} has nature c{i}; end.\n??- :m(#c{0}, X).", i + 1));
        (format!("class c0 has :m(Self, Self); end.\n{heirs}"), format!("X = #c{n}\n"))
    });
}

#[test]
fn cesp_methods_and_the_clauses_of_one() {
    for head in [":m#(@, ", ":m(@, k#, "] {
        let head = |i: usize, object| head.replace('#', &i.to_string()).replace('@', object);
        assert_in_proportion("a.esp", 80, |n| {
            let methods = lines(n, |i| format!("{}{i});", head(i, "_")));
            let queries = lines(n, |i| format!("??- {}X).", head(i, "#c")));
            (format!("class c has\n{methods}end.\n{queries}"), format!("X = {}\n", n - 1))
        });
    }
}

#[test]
fn clauses_that_are_specialised() {
    assert_in_proportion("a.pl", 100, |n| {
        let clauses = lines(n, |i| format!("cl(p({i}, X), X > {i})."));
        let query = "?- specialise(p(_, _), _Clauses), length(_Clauses, N).";
        (format!(":- use_module(library(peval)).\n{clauses}{query}"), format!("N = {n}\n"))
    });
}

#[test]
fn predicates_that_are_specialised() {
    assert_in_proportion("a.pl", 100, |n| {
        let clauses = lines(n, |i| format!("cl(p{i}(X), p{}(X)).\n'$suspend'(p{i}(never)) :- fail.", i + 1));
        let query = format!("cl(p{n}(a), true).\n?- specialise(p0(_), Clauses).");
        (format!(":- use_module(library(peval)).\n{clauses}{query}"), "Clauses = [(p0(a):-true)]\n".into())
    });
}
