//! Sizes, counts and indices that are no fixnums are honoured or refused, and never taken for other numbers.

use crate::support::caught::assert_errors;
use crate::support::{Elis, assert_values};

#[test]
fn an_array_past_the_limit_is_refused_by_its_size() {
    let too_many = "elements are too many: an array may have 8,388,607";
    assert_errors(&[
        ("(read-from-string \"#8388608(a)\")", too_many),
        ("(read-from-string \"#16777217*1\")", too_many),
        ("(make-array 9000000)", "make-array: 9,000,000 elements are too many"),
        ("(make-array '(3000 3000))", too_many),
        ("(make-array '(0 4294967296))", too_many),
        ("(make-string 8388608)", too_many),
        ("(adjust-array (vector) 8388608)", too_many),
        ("(make-list (expt 10 30))", "more than this memory holds"),
        ("(row-major-aref #(1) 16777216)", "the index 16777216 is out of range"),
        ("(setf (row-major-aref (vector 1) 16777216) 0)", "the index 16777216 is out of range"),
        ("(make-array 1 :displaced-to #(1) :displaced-index-offset 16777216)", "does not have 1 element"),
        ("(format nil \"~va\" 8388608 1)", "the parameter 8,388,608 is too large"),
        ("(subseq '(1) 0 16777217)", "is not within"),
        ("(system:%block system:%tag-vector 8388608 0)", "the heap is full"),
    ]);
}

#[test]
fn a_large_number_is_as_good_a_hint_or_bound_as_any() {
    assert_values(&[
        ("(hash-table-count (make-hash-table :size 10000000))", "0"),
        ("(write-to-string '(1 2) :length 10000000 :level 10000000)", "\"(1 2)\""),
        ("(vector-push-extend 1 (make-array 1 :fill-pointer 0) 10000000)", "0"),
        ("(list (nthcdr 8388608 '(1)) (nth 16777216 '(1)) (nth (expt 2 40) '(1)))", "(nil nil nil)"),
    ]);
}

#[test]
fn a_list_may_have_more_elements_than_a_fixnum_counts() {
    let program = "(defvar part (make-list 4096)) (defvar long '(a b c))
                   (dotimes (i 2048) (setq long (append part long)))
                   (print (list (length long) (list-length long) (nth 8388608 long) (elt long 8388609) (last long 2)))";
    let elis = Elis::new().program(program).max_cycles(2_000_000_000);
    elis.run().prints("(8388611 8388611 a b (b c))\n");
}
