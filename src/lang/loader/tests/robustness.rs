use super::*;

#[test]
fn no_mutation_of_a_program_panics() {
    let mut random = fastrand::Rng::with_seed(7);
    let stray = [
        "(",
        ")",
        "\"",
        "'",
        "\\",
        "[",
        "]",
        "<<",
        "é",
        "\n##",
        "{0}",
        "*",
        "\\u{",
        "-",
        "99999999999",
    ];
    let (mut loaded, mut refused) = (0, 0);
    for round in 0..1500 {
        let (name, text) = TOUR[round % TOUR.len()];
        let mut words: Vec<_> = text.split_inclusive([' ', '(', '"']).collect();
        for _ in 0..random.usize(1..3) {
            let (here, there) = (random.usize(..words.len()), random.usize(..words.len()));
            match random.u8(..8) {
                0 => words.insert(here, stray[there % stray.len()]),
                1 => words.truncate(here + 1),
                2 => words[here] = "",
                3 => words.swap(here, there),
                _ => words[here] = words[there],
            }
        }
        match Loader::default().load(name, &words.concat(), Tests::Run) {
            Ok(_) => loaded += 1,
            Err(error) => {
                assert!(error.to_string().contains('^'), "{error}");
                refused += 1;
            }
        }
    }
    assert!(
        loaded > 50 && refused > 50,
        "{loaded} loaded, {refused} refused"
    );
}

#[test]
fn a_chain_of_modules_is_bounded_even_if_each_nests_deeply() {
    let modules = TempDir::new().unwrap();
    for index in 0..60 {
        let (open, close) = ("plus 1 (".repeat(190), ")".repeat(190));
        let text = format!("module M{index} = let x = {open}M{}.x{close}", index + 1);
        fs::write(modules.path().join(format!("m{index}.boom")), text).unwrap();
    }
    let error = run(&searching(&[&modules]), "open M0").unwrap_err();
    assert_eq!(error.message(), "modules need one another over 50 deep");
}
