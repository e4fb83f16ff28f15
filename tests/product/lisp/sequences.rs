//! Sequences, vectors and types. The values are Common Lisp's.

use crate::support::assert_values;
use crate::support::caught::assert_errors;

#[test]
fn parts_and_copies_keep_their_kind() {
    assert_values(&[
        ("(subseq '(1 2 3) 1)", "(2 3)"),
        ("(subseq #(1 2 3) 1 2)", "#(2)"),
        (r#"(subseq "abc" 3)"#, r#""""#),
        ("(copy-seq #())", "#()"),
        ("(subseq '(1 2) 1 1)", "nil"),
        (r#"(reverse "abc")"#, r#""cba""#),
        ("(reverse #(1 2))", "#(2 1)"),
        ("(nreverse (vector 1 2 3))", "#(3 2 1)"),
        (r#"(reverse "")"#, r#""""#),
        ("(elt '(a b) 1)", "b"),
        ("(length #(1))", "1"),
        (r#"(concatenate 'string "a" '(#\b) #(#\c))"#, r#""abc""#),
        (r#"(concatenate 'list "a" #(1))"#, r"(#\a 1)"),
        ("(concatenate 'vector)", "#()"),
        ("(concatenate 'string)", r#""""#),
        (r#"(map 'string #'char-upcase "ab")"#, r#""AB""#),
        ("(map 'vector #'+ '(1 2) #(3 4 5))", "#(4 6)"),
        ("(map nil #'+ '(1))", "nil"),
        (r#"(coerce "ab" 'list)"#, r"(#\a #\b)"),
        (r"(coerce '(#\a) 'string)", r#""a""#),
        ("(coerce '(1) '(vector t 1))", "#(1)"),
        (r#"(coerce "a" 'character)"#, r"#\a"),
        (r#"(list (fill (list 1 2 3) 0 :start 1) (fill (copy-seq "abc") #\x :end 2))"#, r#"((1 0 0) "xxc")"#),
        ("(replace (list 1 2 3) #(a b) :start1 2)", "(1 2 a)"),
        (r#"(replace (copy-seq "abc") '(#\x #\y) :end1 1)"#, r#""xbc""#),
        (
            "(let ((v (vector 1 2 3 4)) (x (list 1 2 3 4))) (list (replace v v :start1 1) (replace x x :start1 1)))",
            "(#(1 1 2 3) (1 1 2 3))",
        ),
        ("(make-array 2 :initial-element 'a)", "#(a a)"),
        (r#"(make-array '(2) :initial-contents "ab")"#, r"#(#\a #\b)"),
        (r#"(array-dimensions "abc")"#, "(3)"),
        (r"(make-array 2 :element-type 'character :initial-element #\z)", r#""zz""#),
    ]);
}

#[test]
fn searches_obey_their_range_and_direction() {
    assert_values(&[
        ("(position 1 '(1 0 1 0) :from-end t)", "2"),
        (r#"(position #\a "aba" :start 1)"#, "2"),
        ("(position 1 #(0 1) :end 1)", "nil"),
        ("(find 1 '((1 a) (1 b)) :key #'car :from-end t)", "(1 b)"),
        ("(find-if #'evenp #(1 2))", "2"),
        ("(find-if-not #'atom '(1))", "nil"),
        ("(count 1 '(1 2 1))", "2"),
        ("(count-if #'oddp #(1 3 5) :start 1 :end 2)", "1"),
        ("(count 2 '(1 2 3) :test #'<=)", "2"),
        (r#"(search "ab" "cabab")"#, "1"),
        (r#"(search "ab" "cabab" :from-end t)"#, "3"),
        (r#"(search nil "a")"#, "0"),
        (r#"(search "" "ab" :from-end t)"#, "2"),
        ("(search '(1 2) #(1))", "nil"),
        (r#"(search "xB" "abb" :start1 1 :start2 2 :test #'char-equal)"#, "2"),
        (r#"(mismatch "abc" "abd")"#, "2"),
        (r#"(mismatch "ab" "abc")"#, "2"),
        ("(mismatch '(1) #(1))", "nil"),
        (r#"(mismatch "xbc" "bc" :from-end t)"#, "1"),
        ("(some #'cdr '((1) (2 3)))", "(3)"),
        ("(every #'< '(1 2) #(2 3 0))", "t"),
        ("(notany #'oddp #())", "t"),
        ("(notevery #'oddp '(2))", "t"),
        ("(reduce #'list '(1 2 3))", "((1 2) 3)"),
        ("(reduce #'list #(1 2 3) :from-end t :initial-value 0)", "(1 (2 (3 0)))"),
        ("(reduce #'+ nil)", "0"),
        ("(reduce #'+ '((1) (2) (4)) :key #'car :start 1)", "6"),
        ("(reduce #'list '(1))", "1"),
        ("(reduce #'list nil :initial-value nil)", "nil"),
    ]);
}

#[test]
fn edits_obey_their_range_direction_and_count() {
    assert_values(&[
        ("(remove 1 '(1 2 1 3 1) :count 2)", "(2 3 1)"),
        ("(remove 1 '(1 2 1 3 1) :count 2 :from-end t)", "(1 2 3)"),
        ("(remove 1 '(1) :count -1)", "(1)"),
        (r#"(remove #\a "banana" :start 2 :end 4)"#, r#""banna""#),
        ("(remove-if #'oddp #(1 2 3 4 5) :end 4 :from-end t :count 1)", "#(1 2 4 5)"),
        (
            "(let ((x (list 1 2 1 3)))
               (list (remove 2 x :count 1) (copy-list x) (delete 1 x) (delete-if-not #'oddp (vector 1 2))))",
            "((1 1 3) (1 2 1 3) (2 3) #(1))",
        ),
        ("(substitute 0 1 '(1 2 1) :from-end t :count 1)", "(1 2 0)"),
        (r#"(substitute-if #\- #'upper-case-p "aBC" :start 2)"#, r#""aB-""#),
        (
            "(let ((v (vector 1 2)) (x (list 1 2))) (nsubstitute 0 1 v) (nsubstitute-if 0 #'evenp x) (list v x))",
            "(#(0 2) (1 0))",
        ),
        ("(remove-duplicates '(a b a c))", "(b a c)"),
        ("(remove-duplicates '(a b a c) :from-end t)", "(a b c)"),
        (r#"(remove-duplicates "aAb" :test #'char-equal)"#, r#""Ab""#),
        ("(remove-duplicates '(1 1 1 1) :start 1 :end 3)", "(1 1 1)"),
        ("(delete-duplicates (vector '(1 a) '(1 b)) :key #'car)", "#((1 b))"),
    ]);
}

#[test]
fn sorting_is_stable() {
    assert_values(&[
        ("(sort (list 3 1 2) #'<)", "(1 2 3)"),
        (r#"(sort (copy-seq "hello") #'char>)"#, r#""ollhe""#),
        ("(sort nil #'<)", "nil"),
        ("(sort (vector 1) #'<)", "#(1)"),
        ("(stable-sort (list '(2 a) '(1 b) '(2 c) '(1 d)) #'< :key #'car)", "((1 b) (1 d) (2 a) (2 c))"),
        ("(merge 'vector (list '(1 a) '(3 b)) (vector '(1 c) '(2 d)) #'< :key #'car)", "#((1 a) (1 c) (2 d) (3 b))"),
        (
            "(let ((x nil)) (dotimes (i 5000) (push (random 100) x)) (setq x (sort x #'<))
               (list (length x) (every #'<= x (cdr x))))",
            "(5000 t)",
        ),
    ]);
}

#[test]
fn types_hold_their_members() {
    assert_values(&[
        ("(typep nil 'list)", "t"),
        ("(typep nil 'cons)", "nil"),
        ("(typep :a 'keyword)", "t"),
        (r#"(typep "a" 'vector)"#, "t"),
        (r#"(typep "a" 'simple-vector)"#, "nil"),
        ("(typep 5 '(integer 0 (5)))", "nil"),
        ("(typep 5 '(mod 6))", "t"),
        ("(typep 256 '(unsigned-byte 8))", "nil"),
        ("(typep -128 '(signed-byte 8))", "t"),
        ("(typep 1 '(or symbol (member 1)))", "t"),
        ("(typep 1 '(and integer (not (satisfies oddp))))", "nil"),
        ("(typep 1 nil)", "nil"),
        ("(typep 1 t)", "t"),
        ("(typep '(1) '(cons integer null))", "t"),
        ("(typep #(1) '(array t (1)))", "t"),
        ("(type-of nil)", "null"),
        ("(type-of '(1))", "cons"),
        ("(type-of 'a)", "symbol"),
    ]);
}

#[test]
fn errors_name_the_function_and_the_value() {
    assert_errors(&[
        ("(length 5)", "length: 5 is not a sequence"),
        ("(elt '(1) 1)", "elt: the index 1 is out of range for (1)"),
        (r#"(subseq "abc" 2 1)"#, r#"subseq: the range from 2 to 1 is not within "abc""#),
        ("(aref #(1) -1)", "aref: the index -1 is out of range for #(1)"),
        ("(remove 1 '(1) :count 'a)", "remove: a is not an integer"),
        ("(concatenate 'string '(1))", "concatenate: 1 is not a character"),
        (r#"(fill (copy-seq "ab") 1)"#, "fill: 1 is not a character"),
        ("(map 'tree #'1+ nil)", "map: tree is not a type of sequence"),
        ("(typep 1 'tree)", "typep: tree is not a type"),
    ]);
}
