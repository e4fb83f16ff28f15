//! `--overlay`, and images that follow their microcode when it moves.

use elis_assembler::{SourceFile, assemble};
use elis_image::Image;

use crate::support::{Elis, Outcome};

const TWICE: &str = r#"
primitive-1 twice, "twice"
        unless value is fixnum call wrong-type "a small integer"
        value <- value + value, return
"#;

/// It is longer than the usual one, so nearly every other word moves.
const LENIENT_CAR: &str = r#"
primitive-1 car, "car"
        read cell <- value, unless value is cons return
        repeat 40
        nop
        end
        value <- cell.car, return
"#;

fn folder() -> Elis {
    Elis::new().file("twice.mic", TWICE).file("car.mic", LENIENT_CAR)
}

#[test]
fn overlays_add_and_replace_with_no_cold_load() {
    let (elis, form) = (folder(), "(list (twice 21) (mapcar #'twice '(1 2)) (car 5) (funcall #'car 6))");
    elis.run_with(&["--overlay", "twice.mic", "--overlay", "car.mic", "-e", form]).prints("(42 (2 4) 5 6)\n");
    elis.run_with(&["--overlay", "twice.mic", "run", "--overlay", "car.mic", "-e", form]).prints("(42 (2 4) 5 6)\n");
    assert_eq!(elis.cached_images(), 0);
}

#[test]
fn errors_are_worded_by_the_notes_where_they_now_lie() {
    let run = |form| folder().run_with(&["--overlay", "car.mic", "--overlay", "twice.mic", "-e", form]);
    run("(twice 'a)").fails_with(&["twice: a is not a small integer"]);
    run("(rplaca 1 2)").fails_with(&["rplaca: 1 is not a cons"]);
    run("(svref #(1) 3)").fails_with(&["svref: the index 3"]);
}

#[test]
fn every_library_arrives_on_microcode_that_has_moved() {
    for example in ["calculus.pl", "specialise.pl", "post.esp", "watchdog.ghc", "backtrack.reps", "jugs.tao"] {
        let path = crate::support::project("tao/examples").join(example);
        // A relinked image has a few cells more, so its collections fall elsewhere.
        let [usual, moved] = [&[][..], &["--overlay", "car.mic"]].map(|options| {
            let outcome = folder().args(options).arg(&path).run();
            let lines = outcome.status(0).stdout.lines().filter(|line| !line.ends_with(" cycles"));
            (lines.collect::<Vec<_>>().join("\n"), outcome.stderr.clone())
        });
        assert_eq!(moved, usual);
    }
}

#[test]
fn relinking_gives_what_a_cold_load_would() {
    let usual = Image::read(elis_roms::IMAGE).unwrap();
    // Enough words that some addresses take another character in a library's file.
    let padding = SourceFile::new("pad.mic", "routine padding\nrepeat 4000\nreturn\nend\n");
    let microcode = assemble([&[padding], usual.microcode().files()].concat()).unwrap();
    let built = elis_cold_load::cold_load(&microcode, &elis_tao::sources()).unwrap().image;
    assert!(built.cells() != usual.cells() && built.files() != usual.files());
    assert!(elis_cold_load::relink(usual, &microcode).unwrap() == built, "the images differ");
}

#[test]
fn an_overlay_that_only_moves_words_changes_no_count() {
    let elis = Elis::new()
        .file("last.mic", "primitive-n halt-early, \"%halt\"\nnop\nhalt \"a trap came before TAO could report it\"\n");
    let usual = Outcome::of(&mut elis.tool(["bench", "--json"]));
    Outcome::of(&mut elis.tool(["bench", "--json", "--overlay", "last.mic"])).prints(&usual.status(0).stdout);
}

#[test]
fn a_new_primitive_is_the_programs_and_the_library_keeps_its_own() {
    let text =
        "primitive-1 my-reverse, \"reverse\"\nvalue <- 7, return\nprimitive-0 say, \"say\"\nvalue <- 8, return\n";
    let form = "(list (reverse '(1 2)) (say) (remove 1 '(1 2 1) :from-end t :count 1))";
    Elis::new().file("a.mic", text).run_with(&["--overlay", "a.mic", "-e", form]).prints("(7 8 (1 2))\n");
}

#[test]
fn a_saved_image_takes_overlays_and_keeps_those_it_was_saved_under() {
    let elis = folder();
    let setup = "(progn (defun f (x) (car x)) (defun twice (x) 0) (defun g (x) (twice x)) (f (list (g 1))))";
    elis.run_with(&["-e", setup, "-e", "(save-image \"a.image\")"]).status(0);
    let overlays = ["--image", "a.image", "--overlay", "car.mic", "--overlay", "twice.mic"];
    let save = ["-e", "(list (f 5) (g 4))", "-e", "(save-image \"b.image\")"];
    elis.run_with(&[&overlays[..], &save].concat()).prints("(5 8)\nt\n");
    elis.run_with(&["--image", "b.image", "-e", "(list (f 6) (g 5))"]).prints("(6 10)\n");

    let elis = elis.file("twice.mic", TWICE.replace("value + value", "value + 1")).with_microcode_source();
    elis.run_with(&["--image", "b.image", "--overlay", "twice.mic", "-e", "(list (f 6) (g 5))"]).prints("(6 6)\n");
    let without = elis.run_with(&["--image", "b.image", "--microcode", "microcode", "-e", "1"]);
    without.fails_with(&["does not fit the image b.image", "primitive `twice`"]);
}

#[test]
fn a_wcs_file_holds_overlays_and_takes_more() {
    let elis = folder().with_microcode_source();
    Outcome::of(&mut elis.tool(["asm", "microcode", "--overlay", "car.mic", "-o", "a.wcs"])).prints("");
    elis.run_with(&["--microcode", "a.wcs", "--overlay", "twice.mic", "-e", "(twice (car 4))"]).prints("8\n");
}

#[test]
fn a_bad_overlay_is_refused_with_its_place() {
    let run = |text: &str| Elis::new().file("a.mic", text).run_with(&["--overlay", "a.mic", "-e", "1"]);
    run("routine mine\n  goto nowhere\n").fails_with(&["a.mic:2", "nowhere"]);
    run("primitive-1 car, \"car\", spoils nothing\n  low <- 0, return\n").fails_with(&["a.mic:1", "add `spoils low`"]);
    run("primitive-1 my-let, \"let\"\n  return\n").fails_with(&["let is built in"]);
    Elis::new().run_with(&["--overlay", "absent.mic"]).fails_with(&["cannot read absent.mic"]);
}
