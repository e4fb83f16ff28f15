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
