//! Prolog's built-ins on numbers, terms, atoms and lists, with ISO's error terms.

use crate::support::{Elis, Outcome, assert_values};

const SHOW: &str = "show(Template, Goal) :- catch(findall(Template, Goal, Out), error(Out, _), true),
                        numbervars(Out, 0, _), writeq(Out), nl.\n";

fn consult(program: &str) -> Outcome {
    Elis::new().file("a.pl", program).args(["run", "a.pl"]).least_memory().run()
}

/// Each goal gives this list of values of `X`, or this error, both compiled in a clause and called.
fn assert_solutions(cases: &[(&str, &str)]) {
    let mut program = String::from(SHOW);
    for (n, (goal, _)) in cases.iter().enumerate() {
        program += &format!("case{n}(X) :- {goal}.\n:- show(X, case{n}(X)), show(X, ({goal})).\n");
    }
    let expected: String = cases.iter().map(|(_, result)| format!("{result}\n{result}\n")).collect();
    consult(&program).prints(&expected);
}

#[test]
fn arithmetic_follows_iso() {
    assert_solutions(&[
        ("X is 4 / 2", "[2.0]"),
        ("X is 5 ** 2", "[25.0]"),
        ("X is 2 ^ 70 // 2 ^ 68", "[4]"),
        ("X is -7 div 2 * 10 + -7 mod 2", "[-39]"),
        ("X is round(-2.5)", "[-2]"),
        ("X is -16 >> 2", "[-4]"),
        ("X is \"a\" + 1", "[98]"),
        ("member(A, [1, 2.5, 9999999999, 1 + 1, pi - pi]), X is A + 1", "[2,3.5,10000000000,3,1.0]"),
        ("member(A, [7, 9999999999, 2 + 3]), X is A mod 4", "[3,3,1]"),
        ("member(X, [1, 2.0, 3]), X >= 2, X =\\= 3", "[2.0]"),
    ]);
}

#[test]
fn arithmetic_names_what_is_wrong() {
    assert_solutions(&[
        ("X is _ + 1", "instantiation_error"),
        ("X is _ mod 2", "instantiation_error"),
        ("X is foo(1)", "type_error(evaluable,foo/1)"),
        ("A = 1.5, X is A // 2", "type_error(integer,1.5)"),
        ("A = 1.5, X is (A + 1) /\\ 2", "type_error(integer,2.5)"),
        ("X is 2 ^ -1", "type_error(float,2)"),
        ("X is 1 mod 0", "evaluation_error(zero_divisor)"),
        ("X is 1 / 0.0", "evaluation_error(zero_divisor)"),
        ("X is log(0)", "evaluation_error(undefined)"),
        ("X is exp(1000)", "evaluation_error(float_overflow)"),
        ("X is 1 << 8000000", "resource_error(integer_size)"),
        ("X is 10 ^ 8000000", "resource_error(integer_size)"),
        ("A is 1 << 1048575, X is A + A", "resource_error(integer_size)"),
        ("tao_apply(sqrt, [-1], X)", "evaluation_error(undefined)"),
    ]);
}

#[test]
fn a_traced_predicate_keeps_its_clauses_and_shows_its_goals_as_prolog() {
    Elis::new()
        .file("a.pl", ":- dynamic p/1.\np(1). p(2). p(f(a)).\n")
        .file("b.pl", ":- findall(X, clause(p(X), true), L), writeq(L), nl, retract(p(2)), listing(p), p(f(a)).\n")
        .file("a.tao", r#"(load "a.pl") (trace prolog:p/1) (load "b.pl")"#)
        .args(["run", "a.tao"])
        .run()
        .prints("[1,2,f(a)]\n:- dynamic p/1.\np(1).\np(f(a)).\n\n0 call p(f(a))\n0 exit p(f(a))\n");
}

#[test]
fn every_pair_of_terms_is_in_the_standard_order() {
    let terms = "[_, -2.5, -1.5, 0.5, 1.0, 1.0000000001, 9.0e99, -99999999999, -3, 2, 99999999999, 999999999999,
                  '', 'A', [], a, ab, abc, abd, b, f(a), f(b), g(a), a - b, [a], [a, b], [b], a = b,
                  f(a, a), f(a, b), f(a, a, a)]";
    let program = format!(
        "wrong(A, B) :- L = {terms}, copy_term(L, M), L = [V|_], M = [V|_], nth1(I, L, A), nth1(J, M, B),
             compare(Order, I, J), \\+ (compare(Order, A, B), (A == B -> I = J ; I \\= J), (A @< B -> I < J ; I >= J)).
         ?- wrong(A, B).
         ?- term_variables(f(_A, _B), [_C, _D]), compare(_O, _C, _D), compare(_P, _D, _C), msort([_O, _P], L)."
    );
    consult(&program).prints("no\nL = [<,>]\n");
}

#[test]
fn long_terms_take_no_stack() {
    let program = "chain(0, end) :- !.
                   chain(N, s(N, T)) :- M is N - 1, chain(M, T).
                   ?- numlist(1, 30000, _A), numlist(1, 30000, _B), _A == _B, compare(O, _A, _B), ground(_A).
                   ?- chain(20000, _A), chain(20000, _B), _A == _B, term_variables(_A, L),
                      unify_with_occurs_check(_A, _B).
                   ?- length(_L, 20000), term_variables(_L, _V), _V == _L.";
    consult(program).prints("O = (=)\nL = []\nyes\n");
}

#[test]
fn a_circle_is_refused_or_fills_the_stack() {
    assert_solutions(&[
        ("L = [a|L], length(L, X)", "representation_error(cyclic_term)"),
        ("L = [a|L], is_list(L), X = 1", "[]"),
        ("A = f(A, 1), B = f(B, 1), compare(X, A, B)", "resource_error(stack)"),
        ("A = f(A, 1), term_variables(A, X)", "resource_error(stack)"),
    ]);
}

#[test]
fn lisps_own_objects_are_ordered_too() {
    let form = "(list (system::%term-order \"ab\" \"b\") (system::%term-order #\\b #\\a) (system::%term-order 1/2 1/2)
                      (system::%term-order #() (vector)) (system::%occurs-p nil #()))";
    assert_values(&[(form, "(-1 1 0 0 nil)")]);
}

#[test]
fn the_primitives_take_any_form_as_an_operand() {
    let calls = [
        ("%term-order", "1", "2", "-1"),
        ("%identical", "1.5", "1.5", "t"),
        ("%kind-p", "1", "4", "t"),
        ("%occurs-p", "nil", "'(a)", "nil"),
        ("%argument", "2", "#(f a b)", "b"),
    ];
    for (name, a, b, value) in calls {
        let call = format!("system::{name}");
        let body = format!("(list ({call} a b) ({call} a (identity b)) ({call} (identity a) b) ({call} a {b}))");
        assert_values(&[(&format!("(funcall (lambda (a b) {body}) {a} {b})"), &format!("({})", [value; 4].join(" ")))]);
    }
    assert_values(&[("(funcall (lambda (x) (system::%list-end (cdr x))) '(a b . c))", "(1 . c)")]);
}

#[test]
fn terms_are_tested_taken_apart_and_built() {
    assert_solutions(&[
        ("member(X, [_, a, [], 1, 1.5, f(a), [a]]), atomic(X)", "[a,[],1,1.5]"),
        ("member(X, [_, a, 1, f(a), [a]]), callable(X)", "[a,f(a),[a]]"),
        ("member(X, [f(a, [b]), f(a, [_])]), ground(X)", "[f(a,[b])]"),
        ("functor(X, f, 2)", "[f(A,B)]"),
        ("functor(X, 1.5, 1)", "type_error(atom,1.5)"),
        ("functor(X, f, -1)", "domain_error(not_less_than_zero,-1)"),
        ("functor(X, f, 99999999999)", "representation_error(max_arity)"),
        ("member(N, [0, 1, 2, 3, 99999999999]), (T = f(a, b) ; T = [c|d]), arg(N, T, X)", "[a,c,b,d]"),
        ("arg(0, a, X)", "type_error(compound,a)"),
        ("X =.. ['.', a, []]", "[[a]]"),
        ("X =.. [f|b]", "type_error(list,[f|b])"),
        ("X =.. []", "domain_error(non_empty_list,[])"),
        ("T = f(A, [B, A|C]), term_variables(T, X), A = 1, B = 2, C = 3", "[[1,2,3]]"),
        ("unify_with_occurs_check(f(X, Y), f(Y, g(X)))", "[]"),
        ("unify_with_occurs_check(f(X, Y), f(g(Z), Z)), Y = 1", "[g(1)]"),
        ("f(X, a) \\= f(b, X)", "[A]"),
    ]);
}

#[test]
fn atoms_are_text() {
    assert_solutions(&[
        ("atom_chars(X, ['1', '2'])", "['12']"),
        ("atom_chars(X, [a, f(b)])", "type_error(character,f(b))"),
        ("atom_codes(X, [-1])", "representation_error(character_code)"),
        ("atom_length(日本語, X)", "[3]"),
        ("atom_length(12, X)", "type_error(atom,12)"),
        ("number_codes(X, \" -0x1f\")", "[-31]"),
        ("number_codes(X, \"3 \")", "syntax_error(illegal_number)"),
        ("member(T, [\"12\", \"a1\"]), name(X, T)", "[12,a1]"),
        ("atom_concat(A, B, ab), X = A + B", "[''+ab,a+b,ab+'']"),
        ("atom_concat(a, _, X)", "instantiation_error"),
        ("sub_atom(banana, X, _, _, an)", "[1,3]"),
        ("sub_atom(abc, _, _, 1, X)", "[ab,b,'']"),
        ("sub_atom(abc, a, _, _, X)", "type_error(integer,a)"),
    ]);
}

#[test]
fn solutions_are_grouped_by_their_free_variables() {
    assert_solutions(&[
        ("bagof(V, member(K - V, [b - 1, a - 2, b - 0]), L), X = K - L", "[a-[2],b-[1,0]]"),
        ("setof(V, K ^ member(K - V, [b - 1, a - 2, b - 1]), X)", "[[1,2]]"),
        ("bagof(V, (V = 1, K = f(_) ; V = 2, K = g ; V = 3, K = f(_)), X), K = g", "[[2]]"),
        ("bagof(V, (V = A ; V = B ; A = 1), L), length(L, X), B = b, A == 1", "[1]"),
        ("bagof(_, fail, X)", "[]"),
        ("bagof(_, _ ^ _, X)", "instantiation_error"),
    ]);
}

#[test]
fn lists_work_in_each_mode() {
    assert_solutions(&[
        ("sort([c, 1, f(x), b, 1], X)", "[[1,b,c,f(x)]]"),
        ("keysort([b - 1, a - 2, b - 0], X)", "[[a-2,b-1,b-0]]"),
        ("keysort([a], X)", "type_error(pair,a)"),
        ("length([a|X], 3)", "[[A,B]]"),
        ("length(_, X), X >= 2, !", "[2]"),
        ("length(X, -1)", "domain_error(not_less_than_zero,-1)"),
        ("nth1(X, [a, b, a], a)", "[1,3]"),
        ("between(1, inf, X), X > 2, !", "[3]"),
        ("between(1, a, X)", "type_error(integer,a)"),
        ("permutation(X, [1, 2])", "[[1,2],[2,1]]"),
        ("member(X, [1, 2]), not(X = 1)", "[2]"),
        ("ignore(fail), ignore(member(X, [1, 2]))", "[1]"),
        ("maplist(succ, X, [1, 2])", "[[0,1]]"),
        ("foldl(plus, [1, 2, 3], 0, X)", "[6]"),
        ("flatten([a, [[], [b]]], X)", "[[a,b]]"),
    ]);
}

#[test]
fn runtime_is_the_emulated_machines() {
    let program = "?- statistics(runtime, [_A, _]), statistics(cycles, _C), numlist(1, 20000, _),
                      statistics(cycles, _D), statistics(runtime, [_B, _Since]),
                      _Since =:= _B - _A, abs(_Since - (_D - _C) * 0.00018) < 5, _Since > 100.";
    consult(program).prints("yes\n");
}
