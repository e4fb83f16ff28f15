//! Building the image at run time: `--tao`, microcode that no image fits, the cache, and builds that go wrong.

use std::fs;

use elis_image::Image;

use crate::support::{CACHE, Elis, Outcome, boot};

/// What `elis source` writes, as `mine`, with no libraries to build.
fn with_source() -> Elis {
    let elis = Elis::new();
    Outcome::of(&mut elis.tool(["source", "mine"])).status(0);
    elis.file("mine/tao/libraries/order.txt", "")
}

fn with_lines_added(elis: Elis, path: &str, lines: &str) -> Elis {
    let text = fs::read_to_string(elis.path(path)).unwrap();
    elis.file(path, text + lines)
}

#[test]
fn edited_tao_boots_and_is_cached_until_it_changes() {
    let define = |value| format!("(export-symbols '(ultimate)) (defun ultimate () {value})\n");
    let elis = with_lines_added(with_source(), "mine/tao/base/data/lists.tao", &define(41));
    elis.run_with(&["--tao", "mine", "-e", "(ultimate)"]).prints("41\n");

    // Only a run that takes its image from the cache can see what is put there.
    let cached = fs::read_dir(elis.path(CACHE)).unwrap().next().unwrap().unwrap().path();
    let marked = Image::load(&cached).unwrap().with_files([("mark".into(), [].into())].into());
    fs::write(&cached, marked.to_bytes()).unwrap();
    let probe = ["--tao", "mine/tao", "-e", "(list (ultimate) (probe-file \"image:mark\"))"];
    elis.run_with(&probe).prints("(41 \"image:mark\")\n");
    fs::write(&cached, &marked.to_bytes()[..1000]).unwrap();
    elis.run_with(&probe).prints("(41 nil)\n");

    let elis = with_lines_added(elis, "mine/tao/base/data/lists.tao", &define(42));
    elis.run_with(&["--tao", "mine", "-e", "(ultimate)"]).prints("42\n");
    assert_eq!(elis.cached_images(), 2);
}

#[test]
fn a_changed_constant_takes_a_cold_load_and_no_saved_image() {
    let text = "constant grace-cells = 7000\nprimitive-1 my-reverse, \"reverse\"\nvalue <- 7, return\n";
    let elis = Elis::new().file("a.mic", text).file("a.image", elis_roms::IMAGE);
    elis.run_with(&["--overlay", "a.mic", "-e", "(list system:%grace-cells (reverse nil))"]).prints("(7000 7)\n");
    assert_eq!(elis.cached_images(), 1);
    elis.run_with(&["--overlay", "a.mic", "--image", "a.image"])
        .fails_with(&["does not fit", "constant `grace-cells`"]);
}

#[test]
fn a_changed_hash_is_not_given_an_image_full_of_the_old_one() {
    let text = "primitive-1 string-hash, \"%string-hash\"\nread cell <- value\nvalue <- cell.car as fixnum, return\n";
    let elis = Elis::new().file("a.mic", text).file("a.image", elis_roms::IMAGE);
    elis.run_with(&["--overlay", "a.mic", "--image", "a.image"]).fails_with(&["`string-hash` has changed"]);
}

#[cfg(unix)]
#[test]
fn a_terminal_is_shown_the_progress() {
    let elis = with_source().args(["--tao", "mine", "-e", "(* 6 7)"]);
    let mut terminal = crate::support::terminal::Terminal::start(elis.command(), 100, 10);
    assert!(terminal.wait_for("Building TAO's image").wait_for("\n42").finish().success());
}

#[test]
fn a_build_that_goes_wrong_says_where() {
    let run =
        |lines| with_lines_added(with_source(), "mine/tao/base/eval/control.tao", lines).run_with(&["--tao", "mine"]);
    run("(while t)").fails_with(&["ran away in base/eval/control.tao"]);
    run("(car 5)").fails_with(&["base/eval/control.tao:", "a list"]);
    let missing = with_lines_added(with_source(), "mine/tao/kernel/order.txt", "absent.tao\n");
    missing.run_with(&["--tao", "mine"]).fails_with(&["kernel/order.txt names `absent.tao`"]);
    Elis::new().run_with(&["--tao", "."]).fails_with(&["no folder `kernel`"]);
    Elis::new().run_with(&["--tao", ".", "run", "--image", "a"]).status(2).stderr_has(&["--image"]);
    Elis::new().run_with(&["--tao", "absent"]).fails_with(&["cannot read absent"]);
}

#[test]
fn two_libraries_may_not_define_one_name() {
    let cases = [("(defun clash () 1)", "", "function"), ("(defvar clash 1)", "(require 'first)", "variable")];
    for (definition, requirement, kind) in cases {
        let elis = (with_source().file("mine/tao/libraries/order.txt", "first\nsecond\n"))
            .file("mine/tao/libraries/first/manifest.tao", definition)
            .file("mine/tao/libraries/second/manifest.tao", format!("{requirement} {definition}"));
        elis.run_with(&["--tao", "mine"])
            .fails_with(&[&format!("`first` and `second` both define the {kind} `clash`")]);
    }
}

/// The build refuses a call of a name that nothing defines.
#[test]
fn the_base_builds_and_runs_without_the_listener_and_the_libraries() {
    let mut sources = elis_tao::sources();
    sources.retain(|(path, _)| !path.starts_with("libraries/") && !path.starts_with("base/listener/"));
    let (_, list) = sources.iter_mut().find(|(path, _)| *path == "build/build.tao").unwrap();
    let shorter: Vec<&str> = list.lines().filter(|line| !line.contains("base/listener/")).collect();
    let shorter = shorter.join("\n");
    *list = &shorter;
    let image = elis_cold_load::cold_load(&boot().1, &sources).unwrap().image;
    let outcome = Elis::new().file("a.image", image.to_bytes()).run_with(&["--image", "a.image", "-e", "1 (cra 2)"]);
    outcome.stdout_is("1\n").fails_with(&["cra is undefined"]);
}
