//! Which old record each record of an edited view is taken for.

use crate::sandbox::{Sandbox, run};

const TASKS: &str = "id,status\n1,open\n2,done\n3,open\n";
const EDITED: &str = "status\ndone\nopen\nopen\n";
const BY_POSITION: &str = "id,status\n1,done\n2,open\n3,open\n";
const BY_KEY: &str = "id,status\n2,done\n1,open\n3,open\n";

/// What each of the three commands makes of the edited view, and what it says.
fn outcomes(options: &str) -> [(String, String); 3] {
    [
        "put t.csv view --in-place",
        "sync t.csv synced",
        "edit t.csv --editor",
    ]
    .map(|command| {
        let sandbox = Sandbox::new();
        sandbox.write("t.csv", TASKS);
        assert_eq!(
            sandbox
                .run("sync t.csv synced --arg columns=status", "")
                .code,
            0
        );
        sandbox.write("view", EDITED);
        sandbox.write("synced", EDITED);
        let mut command = sandbox.command(&format!("{command} --arg columns=status{options}"));
        let ran = run(command.env("EDITOR", "cp view"), "");
        assert_eq!(ran.code, 0, "{ran:?}");
        (sandbox.read("t.csv"), ran.err)
    })
}

#[test]
fn a_doubtful_pairing_is_warned_of_and_can_be_chosen() {
    for (file, said) in outcomes("") {
        assert!([BY_POSITION, BY_KEY].contains(&&*file), "{file}");
        assert!(
            said.contains("--pair") && said.lines().count() == 1,
            "{said}"
        );
    }
    for (options, expected) in [(" --pair position", BY_POSITION), (" --pair key", BY_KEY)] {
        assert_eq!(
            outcomes(options),
            [(); 3].map(|()| (expected.to_owned(), String::new()))
        );
    }
}

#[test]
fn rows_keep_their_hidden_cells_when_their_first_shown_cells_trade_places() {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", "item,price,sku\nTea,3,T1\nOats,5,O1\n");
    let ran = sandbox.run(
        "put t.csv - --arg columns=price,item",
        "price\titem\n5\tTea\n3\tOats\n",
    );
    assert_eq!(
        (&*ran.out, &*ran.err),
        ("item,price,sku\nTea,5,T1\nOats,3,O1\n", "")
    );
}
