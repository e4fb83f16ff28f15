//! Compiled relations and predicates, which must do all that the interpreted do.

use elis_emulator::Cycles;
use elis_host::MemoryHost;

use crate::support::session::Session;
use crate::support::{Elis, Outcome, assert_prints};

const APPEND: &str = "(defrelation app ((app () *l *l)) ((app (*h . *t) *l (*h . *r)) (app *t *l *r)))";

const PREDICATES: &str = r"
    app([], L, L).
    app([H|T], L, [H|R]) :- app(T, L, R).
    wrap([], _, []).
    wrap([H|T], K, [w(H, K, [K])|R]) :- wrap(T, K, R).
    d(U+V, X, A+B) :- !, d(U, X, A), d(V, X, B).
    d(U*V, X, A*V+U*B) :- !, d(U, X, A), d(V, X, B).
    d(X, X, 1) :- !.
    d(_, _, 0).
    key(a, 1). key(f(_), 2). key([a|_], 3). key(_, 4). key(1.5, 5). key([b|_], 6). key(f(_, _), 7). key(100000, 8).
    key([], 9). key([a, b|_], 10).
    wide(f(A, g(B, [C|D]), A, _, k, B, h(C), D, 7, Z), Z).
    turn(0, A, B, C, r(A, B, C)) :- !.
    turn(s(N), A, B, C, R) :- turn(N, C, f(A), B, R).
    part([], _, [], []).
    part([H|T], P, [H|L], G) :- H =< P, !, part(T, P, L, G).
    part([H|T], P, L, [H|G]) :- part(T, P, L, G).
    kind(X, K) :- ( var(X) -> K = var ; integer(X), X > 0 -> K = plus ; atomic(X) -> K = atomic ; K = other ).
    ways(X, Y) :- ( X = 1 ; X = 2, ! ; X = 3 ), \+ X = 7, ( app(Y, _, [X]), ! -> true ; Y = no ).
    sum([], 0).
    sum([H|T], S) :- sum(T, R), S is R + H.
    safe(G, E) :- key(a, 1), catch(G, error(E, _), true).
    pick(X, [X|T], T).
    pick(X, [H|T], [H|R]) :- pick(X, T, R).
    open([], 0).
    open([H|T], N) :- pick(H, [H, H], _), open(T, M), N is M + 1.
    work(N, r(S, A, X, O)) :- numlist(1, N, L), app(L, L, M), wrap(M, k, W), last(W, X), sum(M, S),
        part(M, 1, A, _), once(open(L, O)).
    all :- compile_predicates([app/3, wrap/3, d/3, key/2, wide/2, turn/5, part/4, kind/2, ways/2, sum/2, safe/2,
        pick/3, open/2, work/2]).
    show(X, G) :- findall(X, G, L), numbervars(L, 0, _), print(L), nl.
";

fn with_predicates(program: &str) -> Elis {
    Elis::new().file("p.pl", PREDICATES).program(&format!("(load \"p.pl\") {program}"))
}

/// Runs the program twice: where `(maybe-compile name…)` does nothing, and where it compiles.
fn both_ways(program: &str) -> [Outcome; 2] {
    ["names", "(mapc #'compile names)"]
        .map(|body| Elis::new().program(&format!("(defun maybe-compile (&rest names) {body})\n{program}")).run())
}

#[test]
fn heads_and_bodies_give_the_same_answers() {
    let cases = [
        ("X-Y, app(X, Y, [1, 2])", "[[]-[1,2],[1]-[2],[1,2]-[]]"),
        ("Z, (X = [2|Y], Y = [3], app([1|X], _, Z))", "[[1,2,3|A]]"),
        ("X, app([1, 2], [3], [1, 2|X])", "[[3]]"),
        ("X, app([1, 2|x], [], X)", "[]"),
        ("X, wrap([1, 2], _, X)", "[[w(1,A,[A]),w(2,A,[A])]]"),
        ("D, d(x*x+y, x, D)", "[1*x+x*1+0]"),
        ("N, key(_, N)", "[1,2,3,4,5,6,7,8,9,10]"),
        ("N, (member(K, [a, b, f(1), f(1, 2), g(1), 1.5, 100000]), key(K, N))", "[1,4,4,2,4,4,7,4,4,5,4,8]"),
        ("N, (member(K, [[], [b], [a, b], [_]]), key(K, N))", "[4,9,4,6,3,4,10,3,4,6]"),
        ("X, wide(X, z)", "[f(A,g(B,[C|D]),A,E,k,B,h(C),D,7,z)]"),
        ("X, (X = f(1, g(2, [3]), _, 0, _, _, _, _, _, z), wide(X, _))", "[f(1,g(2,[3]),1,0,k,2,h(3),[],7,z)]"),
        ("Z, wide(f(1, _, 2, _, _, _, _, _, _, _), Z)", "[]"),
        ("R, turn(s(s(0)), a, b, c, R)", "[r(b,f(c),f(a))]"),
        ("L-G, part([3, 9, 1+1, 2.5, 99999999999], 3, L, G)", "[[3,1+1,2.5]-[9,99999999999]]"),
        ("K, (member(X, [_, 1, -1, a, [x]]), kind(X, K))", "[var,plus,atomic,atomic,other]"),
        ("X-Y, ways(X, Y)", "[1-[],2-[]]"),
        ("S, sum([8388607, 1], S)", "[8388608]"),
        ("E, safe(sum([a], _), E)", "[type_error(evaluable,a/0)]"),
        ("E, safe(part([_], 1, _, _), E)", "[instantiation_error]"),
    ];
    let queries: String = cases.iter().map(|(query, _)| format!(":- show({query}).\n")).collect();
    let answers: String = cases.iter().map(|(_, answer)| format!("{answer}\n")).collect();
    with_predicates("(load \"q.pl\")")
        .file("q.pl", format!("{queries}:- all.\n{queries}"))
        .run()
        .prints(&answers.repeat(2));
}

#[test]
fn a_choice_point_is_left_only_where_a_later_key_could_match() {
    let program = r#"
        (defrelation k ((k (a . *_))) ((k (b . *_))) ((k (a b))) ((k #(f 1))) ((k #(*x 2))) ((k "s")) ((k 1 2)))
        (maybe-compile 'k)
        (dolist (x '((a) (b) (a b) (c) #(f 1) #(g 2) "s" 1)) (prin1 (& (k `x) `(list (system::%choices-left)))))
        (print (list (all *v (k #(*v 1))) (all *v (k 1 *v))))"#;
    for outcome in both_ways(program) {
        outcome.prints("(nil)(nil)(t)nil(t)(nil)(nil)nil((f) (2))\n");
    }
}

#[test]
fn a_running_goal_keeps_its_clauses_and_the_next_sees_the_change() {
    let program = "
        (defrelation p ((p 1)) ((p 2)) ((p 3)))
        (defrelation q ((q *x) (p *x)))
        (defrelation down
          ((down 0 done) !)
          ((down *n *r) (progn (when (= *n 2) (asserta (down 1 early) !)) t) (down `(1- *n) *r)))
        (defmacro answer () 1)
        (defrelation m ((m 0)) ((m *x) (= *x `(answer))))
        (maybe-compile 'p 'q 'down 'm)
        (print (all *x (q *x) (progn (assert (p 9)) (retract (p 3)) t)))
        (print (all *x (q *x)))
        (print (the *r (down 5 *r)))
        (print (all *x (m *x) (progn (eval '(defmacro answer () 2)) t)))
        (maybe-compile 'p)
        (trace p)
        (print (the *x (q *x)))";
    for outcome in both_ways(program) {
        outcome.prints("(1 2 3)\n(1 2 9 9 9)\nearly\n(0 2)\n0 call (p *x)\n0 exit (p 1)\n1\n");
    }
}

#[test]
fn errors_name_the_same_goal_and_callers() {
    let relations = "(defrelation r ((r () 0))
          ((r (*h . *t) *n)
           (r *t *m)
           (= *n `(+ *m
                     (car *h)))))
        (defrelation u ((u *x) (r () *x)
           (nowhere *x)))
        (maybe-compile 'r 'u)";
    for outcome in both_ways(&format!("{relations} (& (r ((1) 2 (3)) *n))")) {
        outcome.fails_with(&["car: 2 is not a list (in r) at ", "program.tao:6"]);
    }
    for outcome in both_ways(&format!("{relations} (& (u *x))")) {
        outcome.fails_with(&["the goal nowhere is undefined", "(in u) at ", "program.tao:8"]);
    }
    let abolished = ":- dynamic(b/0).\nb.\na :-\n b.\n:- compile_predicates([a/0]), a, abolish(b/0), a.";
    let elis = Elis::new().file("p.pl", abolished).program("(load \"p.pl\")");
    elis.run().fails_with(&["b/0", "(in a/0) at ", "p.pl:4"]);
}

#[test]
fn a_break_level_shows_the_same_frames_and_variables() {
    let [interpreted, compiled] = ["'r", "(compile 'r)"].map(|form| {
        let mut session = Session::new(MemoryHost::new());
        let relation =
            "(defrelation r ((r () 0)) ((r (*h . *t) *n) (r *t *m) (car *h) (= *k `(cdr *h)) (= *n (*k *m))))";
        session.type_in(&format!("{relation}\n{form}\n"), Cycles(100_000_000));
        session.type_in("(& (r ((1) 2 (3)) *n))\n:bt\n:frame 0\n:frame 1\n", Cycles(100_000_000)).0
    });
    assert!(interpreted.contains("*h = 2") && interpreted.contains("*h = (1)"), "{interpreted}");
    assert_eq!(compiled, interpreted);
}

#[test]
fn spills_switches_and_collections_may_come_at_any_poll() {
    let program = "
        (defun work (n) (the *r (prolog-call (work `n *r))))
        (& (prolog-call all))
        (dolist (words '(20 150 30000)) (system::%stack-window words) (print (work 40)))
        (current-process)
        (setq system:*timer-cycles* 1)
        (set-quantum 0)
        (let ((other (process-fork \"other\" #'work '(5) :quantum 0))) (print (list (work 5) (process-join other))))";
    let (long, short) = ("#(r 1640 (1 1) #(w 40 k (k)) 40)\n", "#(r 30 (1 1) #(w 5 k (k)) 5)");
    with_predicates(program).run().prints(&format!("{}({short} {short})\n", long.repeat(3)));

    let program = format!(
        "{APPEND}
         (defrelation pair ((pair *a *b (#(*a (*b *c) *c) (*a *a *a) . *b))))
         (defrelation both ((both *p) (app (1) (2) *c) (pair (*c *c *c *c) (*c *c *c) *p) (= (#(*_ *_ x) . *_) *p)))
         (defun work () (the *p (both *p)))
         (setq expected (work))
         (mapc #'compile '(app pair both))
         (print (list (length expected) (equalp expected (progn (gc :always) (prog1 (work) (gc :normal))))))"
    );
    assert_prints(&program, "(5 t)\n");
}

#[test]
fn a_compiled_loop_lets_go_of_what_it_has_passed() {
    let program = format!(
        "{APPEND}
         (defrelation sweep ((sweep () *_ *_)) ((sweep (*_ . *t) *l *o) (app *l *p *o) (sweep *t *l *p)))
         (defrelation start ((start *l) (sweep *l *l *_)))
         (mapc #'compile '(app sweep))
         (print (& (start `(make-list 800)) t))"
    );
    Elis::new().least_memory().program(&program).run().prints("t\n");
}

#[test]
fn evicted_words_leave_their_choice_points_and_continuations_to_the_interpreter() {
    let program = "
        (defun crowd ()
          (dotimes (n 16 t)
            (compile (eval `(defun ,(gensym) (x) ,@(make-list 90 :initial-element '(setq x (+ x 1))))))))
        (defrelation p ((p 1)) ((p 2)) ((p 3)))
        (defrelation crowded ((crowded *x) (or (/= *x 1) (crowd))))
        (defrelation q ((q (*x *y)) (p *x) (crowded *x) (= *y `(* 2 *x))))
        (mapc #'compile '(p q))
        (print (list (all *x (q *x)) (> system:*evictions* 0)))";
    Elis::new().program(program).max_cycles(1_000_000_000).run().prints("(((1 2) (2 4) (3 6)) t)\n");
}

#[test]
fn a_saved_image_runs_its_relations() {
    let elis = Elis::new().program(&format!("{APPEND} (compile 'app) (save-image \"saved.img\")"));
    elis.run().status(0);
    let query = "(the *x (app (1) (2) *x))";
    let arguments = ["run", "--image", "saved.img", "-e", query, "-e", "(compile 'app)", "-e", query];
    Outcome::of(&mut elis.tool(arguments)).prints("(1 2)\napp\n(1 2)\n");
}

#[test]
fn a_hot_relation_is_compiled_unless_it_is_long_or_keeps_changing() {
    let program = format!(
        "{APPEND}
         (defrelation nrev ((nrev () ())) ((nrev (*h . *t) *r) (nrev *t *s) (app *s (*h) *r)))
         (defrelation counter ((counter 0)))
         (dotimes (i 20) (& (= *i `i) (assert (fact *i))))
         (defun reverse-cycles (list) (let ((start (cycles))) (& (nrev `list *_) t) (- (cycles) start)))
         (dotimes (i 300) (& (counter *_) (fact 7)) (retract (counter *_)) (assert (counter 1)))
         (dotimes (i 10) (reverse-cycles (make-list 30)))
         (print (< (reverse-cycles (make-list 30)) (* 496 16)))
         (print (intersection '(counter fact) (mapcar #'system::compiled-name system::%compiled)))
         (compile 'fact)"
    );
    let outcome = Elis::new().program(&program).arg("--compile").run();
    outcome.stdout_is("t\nnil\n").stderr_has(&["fact stays interpreted, since it has many clauses, and an index"]);
}
