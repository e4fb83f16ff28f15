//! Reflective GHC: the queue's order, the tower, the prompt, bad input and costs.

use std::collections::VecDeque;

use elis_emulator::{Cycles, Stop};
use elis_host::MemoryHost;
use fastrand::Rng;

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
    for query in ["p(_, b, 1)", "p(_, a, 0)", "same(f(_, 1), f(_, 2))"] {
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

/// A goal `step(Id, A, B, C, D)` waits for `A` or `B`. Then it binds `C`, and leaves a goal that waits for `D`.
#[test]
fn random_goals_run_in_the_order_of_one_plain_queue() {
    let clauses = ":- trace.
        step(N, A, _, C, D) :- wait(A) | C = 1, last(N, D).
        step(N, _, B, C, D) :- wait(B) | C = 1, last(N, D).
        last(_, D) :- wait(D) | true.\n";
    for seed in 0..12 {
        let mut rng = Rng::with_seed(seed);
        let mut bound = vec![false; rng.usize(5..80)];
        let steps: Vec<[usize; 4]> = (0..2 * bound.len()).map(|_| [0; 4].map(|_| rng.usize(..bound.len()))).collect();
        let mut queue: VecDeque<_> = (0..steps.len()).map(|id| ("step", id)).collect();
        let mut expected = Vec::new();
        bound[steps[steps.len() / 2][0]] = true;
        let is_ready = |bound: &[bool], &(name, id): &(&str, usize)| {
            let [a, b, _, d] = steps[id];
            if name == "step" { bound[a] || bound[b] } else { bound[d] }
        };
        while let Some(place) = queue.iter().position(|goal| is_ready(&bound, goal)) {
            queue.rotate_left(place);
            let (name, id) = queue.pop_front().unwrap();
            expected.push(format!("[0] reduce {name}({id}"));
            if name == "step" {
                bound[steps[id][2]] = true;
                queue.push_front(("last", id));
            }
        }
        expected.extend(queue.iter().map(|(name, id)| format!("[0] deadlocked: {name}({id}")));

        let goals = steps.iter().enumerate().map(|(id, [a, b, c, d])| format!("step({id}, _{a}, _{b}, _{c}, _{d}), "));
        let outcome = ask(clauses, &format!("{}_{} = 1", goals.collect::<String>(), steps[steps.len() / 2][0]));
        let events = outcome.status(0).stderr.lines().filter(|line| !line.starts_with("[0] wait"));
        assert_eq!(events.map(|line| line.split(',').next().unwrap()).collect::<Vec<_>>(), expected, "seed {seed}");
    }
}

#[test]
fn a_variable_that_stays_unbound_forgets_the_goals_that_have_gone_on() {
    let clauses = "serve([X|Xs], Stop) :- X = ok, serve(Xs, Stop).
        serve(_, stop).
        servers(0, All, _) :- All = [].
        servers(N, All, Stop) :- N > 0 | All = [Xs|Rest], M := N - 1, servers(M, Rest, Stop), serve(Xs, Stop).
        rounds(0, ok, _, Stop) :- Stop = stop.
        rounds(N, ok, All, Stop) :- N > 0 | round(All, ok, Next, Done), M := N - 1, rounds(M, Done, Next, Stop).
        round([], ok, Next, Done) :- Next = [], Done = ok.
        round([Xs|All], ok, Next, Done) :- Xs = [X|Rest], Next = [Rest|Later], round(All, X, Later, Done).
        main(Stop) :- servers(20, All, Stop), rounds(400, ok, All, Stop).
        ?- main(S).";
    let leave_little = "(require 'ghc) (defvar *ballast* nil)
        (defvar *spare* (make-array 30000))
        (handler-case (loop (push (make-array 1000) *ballast*)) (storage-condition () (setq *spare* nil)))
        (load \"a.ghc\")";
    Elis::new()
        .file("a.ghc", clauses)
        .program(leave_little)
        .least_memory()
        .max_cycles(1_000_000_000)
        .run()
        .prints("success\nS = stop\n");
}

#[test]
fn many_clauses_of_one_predicate_keep_their_order() {
    let keyed = |from: u32| (from..from + 10).map(|n| format!("p(k({n}), _, R) :- R = {n}.\n")).collect::<String>();
    let clauses = format!(
        "{}p(_, any, R) :- R = any.\n{}p([], _, R) :- R = empty.\np(_, _, R) :- otherwise | R = none.\n{}",
        keyed(0),
        keyed(10),
        "?- p(k(1), a, _), p(k(1), a, _), p(k(1), a, _), p(k(1), a, _), p(k(1), a, _), p(k(1), a, _).\n"
    );
    let query = "p(k(3), any, A), p(k(13), any, B), p(k(13), b, C), p([], b, D), p(k(20), b, E), p(_, any, F),
        p(_X, b, G), p(k(_Y), b, H), p(k(20), _Z, I), _X = k(_W), _W = 15, _Y = 2.0, _Z = any";
    ask(&clauses, query).prints(
        "success\nyes\nsuccess\nA = 3, B = any, C = 13, D = empty, E = none, F = any, G = 15, H = none, I = any\n",
    );
}

#[test]
fn a_goal_with_no_clauses_fails_with_one_warning() {
    let text = "p(1).\nmeta(q(1)).\nreflect(up(Goal), Now, Next) :- Goal, Next = Now.
        ?- absent.\n?- absent.\n?- p(1, 2).\n?- q(1).\n?- up(p(1)).\n?- length(a).\n?- G = 3, G.\n?- p(2).
        absent.\n?- absent.\n";
    let outcome = program(text).run();
    outcome.status(0).stdout_is(&("failure\n".repeat(8) + "success\nyes\n"));
    let expected = "\
warning: a.ghc:4: the predicate absent/0 has no clauses
warning: a.ghc:6: the predicate p/2 has no clauses; there is p/1
warning: a.ghc:7: the predicate q/1 has no clauses; there is q/1 at level 1
warning: a.ghc:8: the predicate p/1 has no clauses at level 1; there is p/1 at level 0
warning: a.ghc:9: the predicate length/1 has no clauses; there is length/2
warning: a.ghc:10: 3 is not a goal
";
    assert_eq!(outcome.stderr, expected);
}

#[test]
fn a_later_clause_replaces_a_built_in_and_joins_the_tower() {
    let text = "reflect(size(N), (G,Env,Db), Next) :- length(Db, L), Next = (G, [(N,L)|Env], Db).
        ?- length([a], L), size(N).\nlength(_, L) :- L = mine.\n?- length([a], L), size(N).
        meta(length(_, L)) :- L = above.\n?- size(N).\n";
    program(text).run().prints("success\nL = 1, N = 1\nsuccess\nL = mine, N = 2\nsuccess\nN = above\n");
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
    let outcome = outcome.stdin(typed).least_memory().run();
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
    program(&format!("{clauses}?- from(1, 20000, _Xs), up(_Xs).\n")).least_memory().run().fails_with(&["heap is full"]);
}

#[test]
fn a_long_stream_fits_the_default_memory_and_costs_in_proportion() {
    let cost = |n| cycles(STREAMS, &format!("tally(_Xs, 0, {n}), from(1, {n}, _Xs)"));
    let (short, long) = (cost(10_000), cost(100_000));
    assert!(long < 11 * short && long < 350_000_000, "{short} and {long}");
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
