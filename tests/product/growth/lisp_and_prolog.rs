//! In Lisp, relations and Prolog.

use super::{MOST_GROWTH, cycles, lines};

/// `job(n)` gives a preparation and a job. The cost is what the job adds to a run that only prepares.
#[track_caller]
fn assert_linear(file: &str, size: usize, job: impl Fn(usize) -> (String, String)) {
    let [small, large] = [size, 10 * size].map(&job).map(|(preparation, job)| {
        cycles(file, &format!("{preparation}\n{job}\n"), "") - cycles(file, &preparation, "")
    });
    assert!(large < MOST_GROWTH * small, "{small} cycles, and then {large}, for {}", job(1).1);
}

#[test]
fn looking_facts_up_by_any_number() {
    for key in ["1700000000 + I", "I << 32", "-(1 << 70) - I", "1700000000.0 + I", "1 + I / 1000000"] {
        assert_linear("a.pl", 100, |n| {
            let each = |goal| format!(":- forall(between(1, {n}, I), (K is {key}, {goal})).");
            (each("assertz(at(K))"), each("at(K)"))
        });
    }
    for key in ["(/ i 100003)", "(make-symbol \"key\")"] {
        assert_linear("a.tao", 100, |n| {
            let keys = format!("(defvar keys (loop for i from 1 to {n} collect {key}))");
            let each = |goal| format!("(dolist (key keys) (or (& (= *key `key) {goal}) (error \"lost\")))");
            (format!("{keys} {}", each("(assert (at *key))")), each("(at *key)"))
        });
    }
}

#[test]
fn looking_facts_up_by_a_later_or_deeper_part() {
    for (fact, goal) in [
        ("at(I, K)", "retract(at(_, K))"),
        ("at(same, f(g(a, [x, y, z, h(K)])))", "at(same, f(g(_, [_, _, _, h(K)])))"),
        ("at(_, Row, Column)", "at(_, Row, Column)"),
    ] {
        assert_linear("a.pl", 60, |n| {
            let parts = "K is I + 7, Row is I // 25, Column is I mod 25";
            let each = |goal: &str| format!(":- forall(between(1, {n}, I), ({parts}, {goal})).");
            (each(&format!("assertz({fact})")), each(goal))
        });
    }
    assert_linear("a.tao", 50, |n| {
        let step = "(& (= *i `i) (assert (at (a b c *i) *i)) (at *_ *i) (at (a b c *i) *_))";
        ("t".into(), format!("(defrelation at) (dotimes (i {n}) (or {step} (error \"lost\")))"))
    });
}

#[test]
fn a_construct_that_is_called_is_not_compiled_for_each_solution() {
    let each = |program: &str| {
        let [few, many] = [10, 210].map(|n| cycles("a.pl", &program.replace('N', &n.to_string()), ""));
        (many - few) / 200
    };
    let (range, body) = ("between(1, N, I)", "(X is I * 2, X > 0)");
    let in_a_clause = each(&format!("go :- forall({range}, {body}). :- go."));
    for (goal, times) in [
        (format!("forall({range}, {body})"), 1.2),
        (format!("findall(I, ({range}, catch({body}, _, fail)), _)"), 3.0),
        (format!("{range}, \\+ {body} ; true"), 1.2),
        (format!("{range}, call({body}), fail ; true"), 5.0),
    ] {
        let cost = each(&format!(":- {goal}."));
        assert!(cost as f64 <= times * in_a_clause as f64, "{cost} cycles against {in_a_clause}, for {goal}");
    }
}

#[test]
fn writing_a_term_of_many_variables() {
    for goal in ["write(L)", "portray_clause(f(L, L))", "format('~w~q', [L, L])", "tao_call(L = _)"] {
        assert_linear("a.pl", 300, |n| (format!(":- length(_, {n})."), format!(":- length(L, {n}), {goal}.")));
    }
    assert_linear("a.pl", 300, |n| (":- true.".into(), format!("?- length(L, {n}), M = L.")));
    let variables = "(defun variables (n) (loop repeat n collect (the *x (= *x *x))))";
    for function in ["prin1", "pprint"] {
        assert_linear("a.tao", 300, |n| {
            (format!("{variables} (variables 1)"), format!("({function} (variables {n}))"))
        });
    }
}

#[test]
fn reading_a_term_of_many_variables() {
    let list = |n| (0..n).map(|i| format!("V{i}")).collect::<Vec<_>>().join(",");
    assert_linear("a.pl", 300, |n| (":- true.".into(), format!(":- _ = [{}].", list(n))));
    assert_linear("a.pl", 300, |n| (":- true.".into(), format!("?- L = [{0}], M = f({0}).", list(n))));
    assert_linear("a.pl", 300, |n| (":- true.".into(), format!("wide([{}]).", list(n))));
}

#[test]
fn defining_things_again() {
    let kinds: [fn(usize, usize) -> String; 3] = [
        |i, value| format!("(defmacro name{i} () {value}) (defun use{i} () (name{i}))"),
        |i, value| format!("(defconstant name{i} {value}) (defun use{i} () name{i})"),
        |i, value| format!("(defstruct (name{i}) (part {value})) (defun use{i} () (name{i}-part (make-name{i})))"),
    ];
    for kind in kinds {
        let file = |n, value| lines(n, |i| format!("{} (or (= (use{i}) {value}) (error \"old\"))", kind(i, value)));
        assert_linear("a.tao", 30, |n| (file(n, 1), file(n, 2)));
    }
}

#[test]
fn a_table_of_uninterned_symbols_of_one_name() {
    for (test, symbol) in [("eq", "(make-symbol \"x\")"), ("equal", "(copy-symbol 'x)"), ("equalp", "(gensym 1)")] {
        assert_linear("a.tao", 500, |n| {
            let table = format!("(defvar table (make-hash-table :test '{test}))");
            let fill = format!("(defun fill-it (n) (dotimes (i n) (setf (gethash {symbol} table) i))) (fill-it 1)");
            (format!("{table} {fill}"), format!("(fill-it {n})"))
        });
    }
}

#[test]
fn consulting_a_file_again() {
    assert_linear("a.lisp", 60, |n| {
        let text = lines(n, |i| format!("own{i}(1). all({i})."));
        let write =
            format!("(with-open-file (out \"b.pl\" :direction :output :if-exists :supersede) (princ \"{text}\" out))");
        (format!("{write} (load \"b.pl\")"), "(load \"b.pl\")".into())
    });
}
