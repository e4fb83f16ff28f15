//! CESP: classes, inheritance, local predicates and the class `meta_predicate`.

use crate::support::{Elis, Outcome, project};

/// One dynamic predicate, one static one, and an heir with a dynamic predicate of the same name.
const SHELF: &str = "
class shelf has :book(_, B) :- book(B); local :- dynamic book/1, lent/2; book(a); book(b); wood(oak); end.
class annex has nature shelf; :book(_, B) :- book(B); local :- dynamic book/1; end.
";

fn run(program: &str) -> Outcome {
    Elis::new().file("p.esp", program).args(["run", "p.esp"]).run()
}

fn on_shelf(queries: &str) -> Outcome {
    run(&format!("{SHELF}{queries}"))
}

#[test]
fn the_example_runs() {
    Elis::new().arg("run").arg(project("tao/examples/post.esp")).run().prints(
        "Service = same_day\nService = tracking\nService = delivery\n\
         Kind = #mail, Yen = 70\nKind = #parcel, Yen = 400\nKind = #express_parcel, Yen = 600\n\
         Before = 1260, After = 60\n",
    );
}

#[test]
fn ancestors_are_searched_depth_first_and_once_whatever_the_order_of_definition() {
    run("class d has nature b, c; :n(_, d); end.
         class c has nature a; :n(_, c); end.
         class b has nature a; :n(_, b); end.
         class a has :n(_, a); end.
         ??- findall(_N, :n(#d, _N), L).")
    .prints("L = [d,b,a,c]\n");
}

#[test]
fn a_cut_discards_inherited_clauses_and_none_of_the_callers() {
    run("class a has :n(_, a); end.
         class b has nature a; :n(_, X) :- (X = b, ! ; X = never); end.
         ??- member(C, [#b, #a]), :n(C, N).
         ??- :n(#b, a).")
    .prints("C = #b, N = b\nC = #a, N = a\nyes\n");
}

#[test]
fn local_predicates_are_private_and_may_hide_the_librarys() {
    let classes = "class a has :m(_, X) :- member(X, [1]); :s(_) :- secret; local member(mine, _); secret; end.
                   class b has nature a; :m(_, X) :- member(X, [2]); :peek(_) :- secret; end.";
    run(&format!("{classes} ??- :m(#b, X), :s(#b).")).prints("X = 2\nX = mine\n");
    run(&format!("{classes} ??- :peek(#b).")).fails_with(&["secret/0"]);
    run(&format!("{classes} ??- secret.")).fails_with(&["secret/0"]);
}

#[test]
fn goals_made_at_run_time_belong_to_the_class_that_calls_them() {
    run("class a has :m(_, L) :- G = p(X), findall(X, G, K), maplist(q, K, L); local p(1); p(2); q(X, f(X)); end.
         ??- _G = :m(#a, L), call(_G).")
    .prints("L = [f(1),f(2)]\n");
}

#[test]
fn prologs_database_and_higher_order_goals_see_the_class() {
    run("class a has
           :bump(_, N) :- retract(n(M)), N is M + 1, assertz(n(N));
           :clear(_) :- retractall(n(_)), \\+ clause(n(_), _);
           :all(_, L) :- setof(X, Y^p(X, Y), L);
           :parse(_, L) :- phrase(word, L);
           :own(_, X) :- include(1, 2, X);
         local :- dynamic n/1; n(0); p(2, a); p(1, b); word([hi|R], R); include(_, _, mine); end(1); end.
         ??- :bump(#a, _), :bump(#a, N), :clause(#meta_predicate, a, n(M), _), :clear(#a).
         ??- :all(#a, L), :parse(#a, W), :own(#a, O).
         ??- maplist(:own, [#a, #a], L), call(:own(#a), X), _M = own(#a, Y), :_M.")
    .prints("N = 2, M = 2\nL = [1,2], W = [hi], O = mine\nL = [mine,mine], X = mine, Y = mine\n");
}

#[test]
fn one_selector_serves_many_classes() {
    let classes: String = (1..=40).map(|n| format!("class c{n} has nature c{}; :n(_, {n}); end.\n", n - 1)).collect();
    let objects: Vec<String> = (0..=40).chain(0..=40).map(|n| format!("#c{n}")).collect();
    run(&format!(
        "{classes} class c0 has :n(_, 0); end.
         ??- findall(_N, (member(_C, [{}]), :n(_C, _N)), _L), length(_L, Count), sum_list(_L, Sum).",
        objects.join(",")
    ))
    .prints("Count = 1722, Sum = 22960\n");
}

#[test]
fn a_class_defined_again_changes_its_heirs() {
    run("class a has :n(_, old); end. class b has nature a; end. ??- :n(#b, N).
         class a has :n(_, new); end. ??- :n(#b, N).")
    .prints("N = old\nN = new\n");
}

#[test]
fn colons_and_sharps_need_no_space_before_them() {
    run("class a has :m(S,X):-:n(S,X);:n(_,X):-X=#a,\\+:o(X,2);:o(_,1);end.\n??-:m(#a,X).").prints("X = #a\n");
}

#[test]
fn a_method_that_calls_itself_last_needs_no_stack() {
    run("class a has :down(_, 0) :- !; :down(S, N) :- M is N - 1, :down(S, M); end. ??- :down(#a, 50000).")
        .prints("yes\n");
}

#[test]
fn meta_predicates_touch_one_class() {
    on_shelf(
        "??- :asserta(#meta_predicate, annex, book(x)), :assert(#meta_predicate, annex, book(y)),
             :assertz(#meta_predicate, shelf, (book(_W) :- wood(_W))), findall(_B, :book(#annex, _B), L).
         ??- :clause(#meta_predicate, shelf, book(oak), Body).
         ??- :get_one_clause(#meta_predicate, shelf, book(B), _).
         ??- :retract(#meta_predicate, shelf, book(B)).
         ??- :abolish(#meta_predicate, annex, book/1), :book(#annex, B).
         ??- :predicate(#meta_predicate, shelf, P).
         ??- :predicate(#meta_predicate, shelf, wood/1).",
    )
    .prints("L = [x,y,a,b,oak]\nBody = wood(oak)\nB = a\nB = a\nB = b\nB = oak\nP = book/1\nP = lent/2\nno\n");
}

#[test]
fn a_reference_names_one_clause_among_equals() {
    on_shelf(
        "??- :assert(#meta_predicate, shelf, book(a), _R), :clause(#meta_predicate, shelf, book(a), _, _S), _R == _S,
             :erase(#meta_predicate, shelf, _S), findall(_B, :book(#shelf, _B), L),
             \\+ :erase(#meta_predicate, shelf, _R).
         ??- :clause(#meta_predicate, shelf, book(b), _, _R), :clause(#meta_predicate, shelf, H, B, _R).",
    )
    .prints("L = [a,b]\nH = book(b), B = true\n");
}

#[test]
fn a_running_goal_keeps_its_clauses() {
    on_shelf(
        "??- :book(#shelf, B), :abolish(#meta_predicate, shelf, book/1), :assert(#meta_predicate, shelf, book(c)).",
    )
    .prints("B = a\nB = b\n");
}

#[test]
fn errors_name_the_culprit() {
    for (query, culprit) in [
        (":lend(#shelf, a)", "lend/2"),
        (":book(#attic, _)", "attic"),
        (":book(shelf, _)", "class_object"),
        (":book(_, _)", "instantiation"),
        (":assert(#meta_predicate, shelf, wood(elm))", "wood/1"),
        (":retract(#meta_predicate, annex, lent(_, _))", "lent/2"),
        (":clause(#meta_predicate, shelf, wood(_), _)", "wood/1"),
        (":abolish(#meta_predicate, shelf, book/3)", "book/3"),
        (":assert(#meta_predicate, attic, book(a))", "attic"),
        (":erase(#meta_predicate, shelf, junk)", "junk"),
        (":assert(#meta_predicate, shelf, book(c), R), :erase(#meta_predicate, annex, R)", "book/1"),
    ] {
        on_shelf(&format!("??- {query}.")).fails_with(&["p.esp:4", culprit]);
    }
    on_shelf("??- catch(:lend(#shelf), error(existence_error(What, _), _), true).").prints("What = method\n");
}

#[test]
fn dynamic_comes_before_the_clauses() {
    run("class a has local p(1);\n:- dynamic p/1; end.").fails_with(&["p.esp:2", "p/1"]);
}

#[test]
fn a_bad_hierarchy_is_refused() {
    run("class a has nature ghost; end.").fails_with(&["p.esp:1", "ghost"]);
    run("class a has nature b; :m(_); end.\nclass b has nature a; end.\n??- :m(#a).").fails_with(&["a, b, a"]);
}

#[test]
fn syntax_errors_give_the_place() {
    for (program, place, cause) in [
        ("klass a has end.", "p.esp:1:1", "class"),
        ("class a\n  :m(_); end.", "p.esp:2:3", "has"),
        ("class a has\n  p(1);\nend.", "p.esp:2:3", "method"),
        ("class a has local\n  :m(_);\nend.", "p.esp:2:3", "local"),
        ("class a has :m(_);\n nature b; end.", "p.esp:2:2", "nature"),
        ("class a has\n  :m(_).\nend.", "p.esp:2:8", ";"),
        ("class a has\n  :m(_);\n", "p.esp:2:10", "end"),
    ] {
        run(program).fails_with(&[place, cause]);
    }
}
