//! Reflective GHC: the queue's order, the tower, the prompt, bad input and costs.

use elis_emulator::{Cycles, Stop};
use elis_host::MemoryHost;

use crate::support::session::Session;
use crate::support::{Elis, Outcome, project};

const STREAMS: &str = "\
from(N, Last, Xs) :- N =< Last | Xs = [N|Rest], M := N + 1, from(M, Last, Rest).
from(_, _, Xs) :- otherwise | Xs = [].
tally([_|Xs], N, All) :- true | M := N + 1, tally(Xs, M, All).
tally([], N, All) :- true | All = N.
serve([X|Xs]) :- true | X = ok, serve(Xs).
serve([]).
ask(0, ok, Xs) :- true | Xs = [].
ask(N, ok, Xs) :- N > 0 | Xs = [X|Rest], M := N - 1, ask(M, X, Rest).
held(X) :- wait(X) | true.
";

const TOWER: &str = "\
reflect(queue(Q), (G,Env,Db), Next) :- true | shift_down(G, Down), Next = (G, [(Q,Down)|Env], Db).
reflect(set(N, Value), (G,Env,Db), Next) :- true | Next = (G, [('@'(N),Value)|Env], Db).
reflect(goals(G), (_,Env,Db), Next) :- true | Next = (G, Env, Db).
reflect(bindings(Env), (G,_,Db), Next) :- true | Next = (G, Env, Db).
reflect(clauses(Db), (G,Env,_), Next) :- true | Next = (G, Env, Db).
reflect(rise(0), Now, Next) :- true | Next = Now.
reflect(rise(N), Now, Next) :- N > 0 | M := N - 1, rise(M), Next = Now.
reflect(stuck, _, _) :- true | never(_).
meta(never(X)) :- wait(X) | true.
reflect(assign(N, Value), (G,Env,Db), Next) :- true | Next = (['@'(N) = Value|G], Env, Db).
peeks(0).
peeks(N) :- N > 0 | queue(_), M := N - 1, peeks(M).
";

fn program(text: &str) -> Elis {
    Elis::new().file("a.ghc", text).args(["run", "a.ghc"]).max_cycles(1_000_000_000)
}

fn ask(clauses: &str, query: &str) -> Outcome {
    program(&format!("{clauses}?- {query}.\n")).run()
}

fn cycles(clauses: &str, query: &str) -> u64 {
    let (outcome, stats) = program(&format!("{clauses}?- {query}.\n")).run_with_stats();
    outcome.prints("success\nyes\n");
    stats["cycles"].as_u64().unwrap()
}

#[test]
fn the_example_breaks_a_deadlock_and_learns_a_clause() {
    let outcome = Elis::new().arg("run").arg(project("tao/examples/watchdog.ghc")).run();
    outcome.status(0).stdout_is(
        "deadlock\nsuccess\nB = signed(back), A = signed(front), Helped = front\nfailure\nsuccess\nFees = [5,6]\n",
    );
    assert_eq!(outcome.stderr, "[0] deadlocked: clerk(front,_A,_B)\n[0] deadlocked: clerk(back,_B,_A)\n");
}

#[test]
fn a_clause_that_can_never_commit_fails_though_part_of_it_waits() {
    let clauses = "p(f(X), a, N) :- X > 0, N > 0 | true.\nsame(X, X).\n";
    for query in ["p(_, b, 1)", "p(_, a, 0)", "same(f(_, 1), f(_, 2))", "unknown"] {
        ask(clauses, query).prints("failure\n");
    }
    ask(clauses, "p(_, a, 1)").status(0).stdout_is("deadlock\n");
    ask(clauses, "same(_X, _Y), _G, _G = (_X = _Y, true)").prints("success\nyes\n");
}

#[test]
fn waiting_goals_keep_their_turn() {
    let clauses = format!("{TOWER}held(X) :- wait(X) | true.\nlook(X, Q) :- wait(X) | queue(Q).\n");
    let clauses = format!("{clauses}free(X, Q) :- wait(Q) | X = (1,1).\n");
    ask(&clauses, "held(_A), look(_B, Q), held(_C), free((_A,_C), Q), _B = 1")
        .prints("success\nQ = [held(@4),free((@1,@4),@3),held(@1)]\n");
}

#[test]
fn the_level_above_may_change_or_undo_a_binding() {
    ask(TOWER, "X = 1, Y = f(X), set(1, 2)").prints("success\nX = 2, Y = f(2)\n");
    ask(TOWER, "X = 1, set(1, undf), assign(1, 3)").prints("success\nX = 3\n");
    ask(TOWER, "X = a, rise(3), clauses([(p(var(1)) :- var(1) = b)]), p(Y)").prints("success\nX = a, Y = b\n");
    ask(TOWER, "stuck").status(0).stdout_is("deadlock\n").stderr_has(&["[1] deadlocked: never(_A)"]);
}

#[test]
fn bad_input_is_named_and_placed() {
    program("p.\nq(X) :- true | f(X.\n").run().fails_with(&["a.ghc:2:19: syntax error"]);
    program("p.\nq :- p | true.\n").run().fails_with(&["a.ghc:2", "p is not a test"]);
    program("X = X.\n").run().fails_with(&["a.ghc:1", "is built in"]);
    ask("", "_X := a + 1").fails_with(&["a.ghc:1", "a/0"]);
    for (query, found) in [("goals([a|b])", "[a|b]"), ("bindings([(x,1)])", "x,1"), ("clauses([42])", "42")] {
        ask(TOWER, query).fails_with(&["malformed meta-representation", &format!("but found {found}")]);
    }
}

#[test]
fn the_prompt_traces_each_level_and_outlives_a_full_heap() {
    let typed = "(ghc)\n[a].\ntrace.\nrise(1).\nnotrace.\ngrow(a).\nX := 6 * 7.\nlisp.\n(+ 1 2)\n";
    let outcome = Elis::new().file("a.ghc", format!("{TOWER}grow(X) :- grow(f(X,X,X,X,X,X,X,X,X,X,X,X,X,X,X)).\n"));
    let outcome = outcome.stdin(typed).run();
    outcome.stderr_has(&[
        "[0] reflect rise(1)\n[1] reduce reflect(rise(1),",
        "[2] reduce reflect(rise(0),",
        "heap is full",
    ]);
    assert!(outcome.stdout.starts_with("success\nyes\nsuccess\nX = 42\n"), "{outcome:?}");
    assert!(outcome.stdout.ends_with("3\n"), "{outcome:?}");
}

#[test]
fn a_terminal_is_prompted_for_each_query() {
    let mut session = Session::new(MemoryHost::new());
    let typed = "(ghc)\nX = [1|X], length(X, _).\nY := 1 + 1.\n";
    let (shown, stop) = session.type_in(typed, Cycles(100_000_000));
    assert!(matches!(stop, Stop::InputNotReady) && shown.ends_with("failure\n?- success\nY = 2\n?- "), "{shown}");
}

#[test]
fn an_endless_tower_is_a_storage_error() {
    let clauses = format!("{STREAMS}reflect(up(X), Now, Next) :- up(X), Next = Now.\n");
    ask(&clauses, "from(1, 20000, _Xs), up(_Xs)").fails_with(&["heap is full"]);
}

#[test]
fn a_long_stream_fits_the_default_memory_and_costs_in_proportion() {
    let cost = |n| cycles(STREAMS, &format!("tally(_Xs, 0, {n}), from(1, {n}, _Xs)"));
    let (short, long) = (cost(10_000), cost(100_000));
    assert!(long < 11 * short && long < 330_000_000, "{short} and {long}");
}

#[test]
fn dialogues_and_reflections_cost_in_proportion() {
    let dialogue = |n| cycles(STREAMS, &format!("serve(_Xs), ask({n}, ok, _Xs)"));
    assert!(dialogue(10_000) < 11 * dialogue(1_000));
    assert!(cycles(TOWER, "peeks(1000)") < 11 * cycles(TOWER, "peeks(100)"));
}

#[test]
fn a_long_list_goes_up_the_tower_and_back() {
    ask(&format!("{STREAMS}{TOWER}"), "from(1, 10000, _Xs), rise(1), length(_Xs, N)").prints("success\nN = 10000\n");
}

#[test]
fn a_clause_may_hold_a_long_list_with_variables() {
    let items = "0,".repeat(6000);
    let clauses = format!("p([X,{items}X|T], R) :- R = X-T.\nq(X, Y, L) :- L = [X,{items}Y,end].\n");
    ask(&clauses, "q(a, _Y, _L), p(_L, R), _Y = a").prints("success\nR = a-[end]\n");
    ask(&clauses, "q(a, b, _L), p(_L, _)").prints("failure\n");
}
