//! Long relations, terms of great depth, and the programs in `tao/examples/`.

use std::fs;

use crate::support::{Elis, assert_prints, assert_values, project};

const FACTS: &str = "
(defun fill-up (n key)
  (defrelation fact)
  (dotimes (i n) (& (= *key `(funcall key i)) (= *i `i) (assert (fact *key *i)))))
(defun look-up (n key) (dotimes (i n) (unless (eql i (the *i (fact `(funcall key i) *i))) (error \"lost\"))))
(defun drain (n key) (dotimes (i n) (unless (& (retract (fact `(funcall key (- n i 1)) *_))) (error \"lost\"))))
";

#[test]
fn assert_lookup_and_retract_take_linear_time_in_all() {
    for key in ["(* i 1024)", "(intern (format nil \"k~d\" i))", "(list 'point i 0)", "(vector 'point i)"] {
        let program = format!(
            "{FACTS} (defun key (i) {key})
             (dolist (n '(20 200 2000))
               (time (fill-up n #'key)) (look-up n #'key)
               (gc) (time (look-up n #'key)) (time (drain n #'key)))"
        );
        let outcome = Elis::new().program(&program).max_cycles(1_000_000_000).run();
        let digits = |line: &str| line.split(' ').nth(1).unwrap().replace(',', "").parse::<u64>().unwrap();
        let cycles: Vec<u64> = outcome.status(0).stdout.lines().map(digits).collect();
        for step in 3..6 {
            assert!(cycles[step + 3] < 15 * cycles[step], "{key}: {cycles:?}");
        }
    }
}

#[test]
fn a_relation_agrees_with_a_list_that_is_changed_in_the_same_ways() {
    let model = include_str!("database.tao");
    assert_prints(&format!("{model} (print (exercise 900))"), "agreed\n");
}

#[test]
fn so_does_one_that_is_asked_by_later_and_deeper_parts() {
    let model = [include_str!("database.tao"), include_str!("facets.tao")].concat();
    assert_prints(&format!("{model} (print (exercise-facets 300))"), "agreed\n");
}

#[test]
fn facets_keep_a_running_goals_view_and_outlast_an_image() {
    let program = format!(
        "{FACTS} (fill-up 60 #'identity)
         (dotimes (i 40) (& (= *i `(mod i 2)) (= *key `(- i)) (assert (fact *key *i))))
         (defun ones () (length (all *key (fact *key 1))))
         (dotimes (i 60) (the *key (fact *key `i)))
         (print (length (all *key (fact *key 1) (or (< *key 1) (all *_ (retract (fact *k 1)) (assert (fact *k 1)))))))
         (print (length (all *key (fact *key 1) (or (< *key 1) (all *_ (retract (fact *k 1)))))))
         (assert (fact any *_))
         (print (ones))
         (save-image \"a.image\")"
    );
    let elis = Elis::new().program(&program);
    elis.run().prints("21\n21\n1\n");
    let forms = ["-e", "(assert (fact new 59))", "-e", "(all *key (fact *key 59))"];
    let elis = elis.run_with(&[&["run", "--image", "a.image"], &forms[..]].concat());
    elis.prints("t\n(59 any new)\n");
}

#[test]
fn a_hinge_of_relations_is_called_with_nothing_to_resolve() {
    assert_values(&[
        ("(defrelation p ((p 1)) ((p 2)) ((p 3)))", "p"),
        ("(all *x (call (& (p *x) (~ (! (= *x 1) (= *x 0))))))", "(2)"),
        ("(all *x (call (! (p 0) (p *x) (= *x 4))))", "(1)"),
        ("(all *x (call (& (! (p *x)) (= *x 2))))", "nil"),
        ("(list (all t (call (&))) (all t (call (!))) (all *x (call (& (p *x) (> *x 2)))))", "((t) nil (3))"),
        ("(let ((start (cycles))) (& (call (& (p *x) (p *x)))) (< (- (cycles) start) 20000))", "t"),
    ]);
}

#[test]
fn a_running_goal_sees_a_long_relation_as_it_was() {
    let program = format!(
        "{FACTS} (fill-up 40 #'evenp)
         (print (length (all *i (fact t *i) (or (> *i 0) (all *_ (retract (fact t *j)))))))
         (print (length (all *i (fact *_ *i))))
         (print (length (all *i (fact *_ *i) (or (> *i 1) (& (retract (fact nil 31)) (assert (fact nil 99)))))))
         (gc)
         (print (all *i (fact nil *i) (> *i 28)))
         (print (all *i (clause (fact nil *i) ()) (> *i 28)))"
    );
    assert_prints(&program, "20\n20\n20\n(29 33 35 37 39 99)\n(29 33 35 37 39 99)\n");
}

#[test]
fn a_term_deeper_than_the_stacks_limit_is_an_error_that_can_be_caught() {
    // Nesting in a vector's last element needs no stack, so this nests in the first of two.
    for wrap in ["list", "vector"] {
        let deep = format!("(defun deep (x) (dotimes (i 40000 x) (setq x ({wrap} x 0))))");
        let caught =
            |form| format!("(handler-case (let ((*stack-limit* 0)) {form} 'done) (storage-condition () 'full))");
        let forms = [
            "(& (= `(deep 1) `(deep 1)) t)",
            "(& (= *x `(deep *y)) (= *y 1) *x)",
            "(all *x (= *x `(deep *y)))",
            "(& (= *x `(deep *y)) (assert (fact *x)))",
            "(& (= *x (*x)) (= *y (*y)) (= *x *y))",
        ]
        .map(caught);
        let mut cases = vec![(deep.as_str(), "deep")];
        cases.extend(forms.iter().map(|form| (form.as_str(), "full")));
        cases.push(("(the *x (= (*x) (well)))", "well"));
        assert_values(&cases);
    }
}

#[test]
fn a_macro_may_run_goals_while_a_clause_with_alternatives_is_resolved() {
    assert_prints(
        "(defmacro m () (if (& (= a b)) 1 2)) (defrelation p ((p *x) (= *x `(m))) ((p 3))) (print (all *x (p *x)))",
        "(2 3)\n",
    );
}

/// Each example in TAO ends with what it prints, in lines that start with `;> `.
#[test]
fn the_example_programs_print_what_they_say() {
    let paths = fs::read_dir(project("tao/examples")).unwrap().map(|entry| entry.unwrap().path());
    let paths: Vec<_> = paths.filter(|path| path.extension().is_some_and(|it| it == "tao")).collect();
    assert!(paths.len() >= 4);
    for path in paths {
        let text = fs::read_to_string(&path).unwrap();
        let said: String = text.split_inclusive('\n').filter_map(|line| line.strip_prefix(";> ")).collect();
        assert!(!said.is_empty(), "{} does not say what it prints", path.display());
        assert_prints(&text, &said);
    }
}
