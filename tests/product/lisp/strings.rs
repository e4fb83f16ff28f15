//! Characters, strings, and symbols as text. The values are Common Lisp's, or else Maclisp's.

use crate::support::assert_values;
use crate::support::caught::assert_errors;

#[test]
fn characters_compare_and_classify() {
    assert_values(&[
        (r"(char= #\a #\a #\b)", "nil"),
        (r"(char/= #\a #\b #\a)", "nil"),
        (r"(char< #\a #\b #\c)", "t"),
        (r"(char-equal #\a #\A)", "t"),
        (r"(char-lessp #\a #\B)", "t"),
        (r"(char-upcase #\a)", r"#\A"),
        (r"(char-downcase #\1)", r"#\1"),
        (r"(upper-case-p #\A)", "t"),
        (r"(lower-case-p #\A)", "nil"),
        (r"(char-code (char-upcase #\é))", "201"),
        (r#"(map 'list #'alpha-char-p "aZ0_{@鵺の、")"#, "(t t nil nil nil nil t t nil)"),
        (r"(alphanumericp #\7)", "t"),
        (r"(digit-char-p #\7)", "7"),
        (r"(digit-char-p #\f 16)", "15"),
        (r"(digit-char-p #\8 8)", "nil"),
        ("(digit-char 11 16)", r"#\B"),
        ("(digit-char 10)", "nil"),
    ]);
}

#[test]
fn strings_compare_at_the_first_difference() {
    assert_values(&[
        (r#"(string= "a" #\a)"#, "t"),
        (r#"(string= "abc" "xbc" :start1 1 :start2 1)"#, "t"),
        (r#"(string-equal "Ab" "aB")"#, "t"),
        (r#"(string= "a" "ab")"#, "nil"),
        (r#"(string< "ab" "abc")"#, "2"),
        (r#"(string< "ab" "ab")"#, "nil"),
        (r#"(string<= "ab" "ab")"#, "2"),
        (r#"(string> "b" "ab")"#, "0"),
        (r#"(string/= "ab" "ac")"#, "1"),
        (r#"(string-lessp "a" "B")"#, "0"),
        (r#"(string-not-equal "a" "A")"#, "nil"),
        (r#"(string>= "xab" "aa" :start1 1)"#, "2"),
    ]);
}

#[test]
fn strings_are_copied_with_changes() {
    assert_values(&[
        (r#"(string-upcase "abc" :start 1)"#, r#""aBC""#),
        (r#"(string-downcase "ABC" :end 1)"#, r#""aBC""#),
        (r#"(string-capitalize "it's 2nd-RATE")"#, r#""It'S 2nd-Rate""#),
        (r#"(string-trim " x" " xax ")"#, r#""a""#),
        (r#"(string-left-trim '(#\a) "aba")"#, r#""ba""#),
        (r#"(string-right-trim "a" "aaa")"#, r#""""#),
        (r#"(list (make-string 2 :initial-element #\鵺) (string #\a) (char "鵺の声" 2))"#, r#"("鵺鵺" "a" #\声)"#),
    ]);
}

#[test]
fn integers_are_parsed() {
    assert_values(&[
        (r#"(multiple-value-list (parse-integer " -12 "))"#, "(-12 5)"),
        (r#"(multiple-value-list (parse-integer "x+ff!" :start 1 :radix 16 :junk-allowed t))"#, "(255 4)"),
        (r#"(multiple-value-list (parse-integer "abc" :junk-allowed t))"#, "(nil 0)"),
        (r#"(parse-integer "-8388608")"#, "-8388608"),
    ]);
}

#[test]
fn symbols_explode_and_implode() {
    assert_values(&[
        ("(explode 'nue)", "(n u e)"),
        (r#"(eq (implode '(t #\a "owl")) 'tao)"#, "t"),
        ("(list (putprop 'nue 'tiger 'legs) (get 'nue 'legs))", "(tiger tiger)"),
    ]);
}

#[test]
fn errors_name_the_function_and_the_value() {
    assert_errors(&[
        ("(string< 1 2)", "string<: 1 is not a string, a symbol or a character"),
        ("(char= 1 2)", "char=: 1 is not a character"),
        (r#"(char "a" 1)"#, r#"char: the index 1 is out of range for "a""#),
        (r#"(parse-integer "1x")"#, r#"parse-integer: "1x" does not spell an integer"#),
        ("(digit-char 1 37)", "digit-char: 37 is not a radix"),
    ]);
}
