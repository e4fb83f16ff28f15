//! An overlay's declarations replace those of the same names.

use elis_assembler::{Errors, Microcode, SourceFile, assemble};

use crate::support::{build, shipped_files, warnings};

fn overlaid(base: &str, overlays: &[&str]) -> Result<Microcode, Errors> {
    let overlays = overlays.iter().map(|text| SourceFile::new("overlay.mic", text).into_overlay());
    assemble([SourceFile::new("base.mic", base)].into_iter().chain(overlays).collect())
}

#[track_caller]
fn is_like(base: &str, overlays: &[&str], whole: &str) {
    assert_eq!(overlaid(base, overlays).unwrap().words(), build(whole).words());
}

#[test]
fn a_routine_takes_the_place_of_its_namesake_and_a_new_one_comes_last() {
    let base = "routine a\nfall into b\nroutine b\nreturn\nroutine c\ngoto b\n";
    let whole = "routine a\nfall into b\nroutine b\nnop\ngoto d\nroutine c\ngoto b\nroutine d\nreturn";
    is_like(base, &["routine d\nreturn\nroutine b\nnop\ngoto d"], whole);
    is_like(base, &["routine b\nhalt\nroutine d\nreturn", "routine b\nnop\ngoto d"], whole);
    let falling = "routine a\nfall into b\nroutine b\nnop\nfall into d\nroutine d\nreturn\nroutine c\ngoto b";
    is_like(base, &["routine b\nnop\nfall into d\nroutine d\nreturn"], falling);
}

#[test]
fn every_other_declaration_can_be_replaced_too() {
    let declare =
        |n| format!("constant k = {n}\ntag t = {n}\nregister x = r{n}\ngroup g = x\nmacro m\npush {n}\nend\n");
    let routine = "routine a spoils g\nx <- k\nx <- x as t\nm\nhalt\n";
    is_like(&(declare(1) + routine), &[&declare(2)], &(declare(2) + routine));
}

#[test]
fn a_name_cannot_change_its_sort_or_come_twice_in_one_file() {
    for overlay in ["constant a = 1", "routine b\nreturn\nroutine b\nreturn"] {
        assert!(overlaid("routine a\nreturn", &[overlay]).unwrap_err().to_string().contains("declared twice"));
    }
}

#[test]
fn records_go_with_the_routine_and_the_labels_that_they_name() {
    let base = "routine a\nrecord own a\nrecord other 5\n.gone: nop\n.kept: return\nroutine b\nreturn\n\
                record hint a.gone\nrecord hint a.kept + 0\nrecord hint a";
    let microcode = overlaid(base, &["routine a\nnop\nnop\n.kept: return"]).unwrap();
    let numbers = |kind| microcode.symbols().records(kind).filter_map(|row| row.number(0)).collect::<Vec<_>>();
    assert_eq!([numbers("own"), numbers("other"), numbers("hint")], [vec![], vec![5], vec![2, 0]]);

    let errors = overlaid("routine a\n.gone: return\nroutine b\ngoto a.gone", &["routine a\nreturn"]).unwrap_err();
    assert!(errors.to_string().contains("unknown label `a.gone`"));
}

#[test]
fn callers_need_no_new_headers_but_are_warned_of() {
    let base =
        "routine outer spoils r1\ncall middle\nr1 <- r2, return\nroutine middle\ngoto inner\nroutine inner\nreturn";
    let with = |text| vec![SourceFile::new("base.mic", base), SourceFile::new("overlay.mic", text).into_overlay()];
    assert_eq!(warnings(with("routine inner spoils all\nr3 <- 0, return")), [""; 0]);
    let found = warnings(with("routine inner spoils r2\nr2 <- 0, return"));
    assert_eq!(found, ["`r2` is read after a call of `middle`, which spoils it"]);
    assert!(assemble(with("routine inner\nr2 <- 0, return")).is_err());
}

#[test]
fn each_shipped_file_as_an_overlay_changes_no_word_and_draws_no_warning() {
    let usual = assemble(shipped_files()).unwrap();
    let all = [shipped_files(), shipped_files().into_iter().map(SourceFile::into_overlay).collect()].concat();
    let microcode = assemble(all.clone()).unwrap();
    assert!(microcode.words() == usual.words(), "the words differ");
    assert_eq!(microcode.symbols().records("primitive").count(), usual.symbols().records("primitive").count());
    assert_eq!(warnings(all), [""; 0]);
}
