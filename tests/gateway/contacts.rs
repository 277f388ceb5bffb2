//! Importing contacts, and completing recipients.

use serde_json::{Value, json};

use crate::{
    groupware::{delete, saved},
    support::{Client, Gateway, items, pluck, refusals, text, to},
};

async fn import(client: &Client, vcards: &str) -> Value {
    let query = "mutation($vcards: String!) { contactsImport(vcards: $vcards) { created updated userErrors { code field message } } }";
    client.run(query, json!({ "vcards": vcards })).await
}

async fn suggested(client: &Client, search: &str) -> Value {
    client.run("query($search: String!) { recipientSuggestions(search: $search) { address label contactId } }", json!({ "search": search })).await
}

async fn write_to(client: &Client, typed: &str) {
    let draft = client.new_draft(json!({ "participants": to(&[typed]) })).await;
    client.send(&draft).await;
    client.until(&draft, "SENT").await;
}

#[tokio::test]
async fn a_bad_card_is_named_and_a_second_import_doubles_nobody() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let file = "BEGIN:VCARD\nVERSION:3.0\nUID:one\nFN:First\nEND:VCARD\nBEGIN:VCARD\nFN:Cut off\nBEGIN:VCARD\nVERSION:2.1\nTEL;CELL:+47 1\nEND:VCARD\n\
        BEGIN:VCARD\nFN:Broken\nno property\nEND:VCARD\nBEGIN:VCARD\nUID:one\nFN:First, renamed\nitem1.EMAIL:f@a.example\nitem1.X-ABLabel:Club\nEND:VCARD\n";
    let first = import(&ann, file).await;
    assert_eq!((&first["created"], &first["updated"]), (&json!(2), &json!(1)));
    let faults = [
        "Card 2 (Cut off), at line 6: It has no line END:VCARD.",
        "Card 4 (Broken), at line 12: Line 14 is not of the form NAME:value.",
    ];
    assert_eq!(pluck(&first["userErrors"], "message"), faults);
    let again = import(&ann, &format!("\u{feff}{}", file.replace('\n', "\r\n"))).await;
    assert_eq!((&again["created"], &again["updated"]), (&json!(0), &json!(3)));

    let exported = ann.get("{ groupwareObject(type: CONTACT, uid: \"one\") { vcard history { diff(from: 1, to: 2) { property } } } }").await;
    let lines = [
        "BEGIN:VCARD",
        "VERSION:4.0",
        "UID:one",
        "FN:First\\, renamed",
        "item1.EMAIL:f@a.example",
        "item1.X-ABLABEL:Club",
        "END:VCARD",
        "",
    ];
    assert_eq!(
        (text(&exported["vcard"]), pluck(&exported["history"]["diff"], "property")),
        (&*lines.join("\r\n"), vec!["email", "fn", "x-ablabel"])
    );
    assert_eq!(refusals(&import(&ann, "name,email\nJo,jo@a.example").await), ["INVALID vcards"]);
}

#[tokio::test]
async fn thousands_of_cards_import_in_one_write_or_not_at_all() {
    let file: Vec<String> = (0..1200)
        .map(|n| format!("BEGIN:VCARD\nUID:{n}\nFN:Person {n}\nEMAIL:p{n}@a.example\nEND:VCARD\n"))
        .collect();
    for (quota, count) in [("1GB", 1200), ("50kB", 0)] {
        let gateway = Gateway::with(&[("limits.user_bytes", quota)]).await;
        let ann = gateway.user("ann");
        assert_eq!(import(&ann, &file.concat()).await["created"], count);
        assert_eq!(
            ann.get("{ groupwareObjects(type: CONTACT) { totalCount } }").await["totalCount"],
            count
        );
        assert_eq!(items(&suggested(&ann, "per 1199").await).len(), count / 1200);
    }
}

#[tokio::test]
async fn suggestions_match_the_start_of_any_word_in_any_case_and_with_any_accents() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let contact = saved(&ann, "CONTACT", "s", json!({ "fn": "Søren O'Neil-Åberg Weiß", "email": [{ "text": "s.x_y@Bücher.example" }, { "text": "unfinished@" }] })).await;
    saved(
        &ann,
        "CONTACT",
        "z",
        json!({ "n": { "given": "Зоя", "surname": "Ёлкина" }, "email": "z@b.example" }),
    )
    .await;
    let found = json!([{ "address": "s.x_y@Bücher.example", "label": "Søren O'Neil-Åberg Weiß", "contactId": contact["id"] }]);
    for search in
        ["SOR", "søren", "oneil", "neil", "A\u{30a}be", "weiss s", "s.x_y@bu", "bucher.ex"]
    {
        assert_eq!(suggested(&ann, search).await, found, "{search}");
    }
    assert_eq!(pluck(&suggested(&ann, "елк").await, "label"), ["Зоя Ёлкина"]);
    for search in ["ren", "%", "_", "sor z", "unfinished", "\0"] {
        assert_eq!(suggested(&ann, search).await, json!([]), "{search}");
    }
    delete(&ann, &contact).await;
    assert_eq!(suggested(&ann, "sor").await, json!([]));
}

#[tokio::test]
async fn suggestions_rank_by_how_often_and_how_lately_also_for_mail_sent_before_the_first_search() {
    let gateway = Gateway::with(&[("retention.revisions", "10years")]).await;
    let ann = gateway.user("ann");
    saved(
        &ann,
        "CONTACT",
        "1",
        json!({ "fn": "Max Aa", "email": [{ "text": "never@a.example" }] }),
    )
    .await;
    let known = saved(
        &ann,
        "CONTACT",
        "2",
        json!({ "fn": "Max Zz", "email": [{ "text": "often@a.example" }] }),
    )
    .await;
    for _ in 0..3 {
        write_to(&ann, "Max Old <old@a.example>").await;
    }
    assert_eq!(
        pluck(&suggested(&ann, "max").await, "address"),
        ["old@a.example", "never@a.example", "often@a.example"]
    );
    gateway.wait(300 * 86_400);
    for typed in [
        "OFTEN@a.example",
        "often@a.example, Max Earlier <earlier@a.example>, Max <refused@a.example>",
        "Max Later <later@a.example>",
    ] {
        gateway.wait(60);
        write_to(&ann, typed).await;
    }
    let all = suggested(&ann, "max").await;
    assert_eq!(pluck(&all, "label"), ["Max Zz", "Max Later", "Max Earlier", "Max Old", "Max Aa"]);
    assert_eq!((&all[0]["contactId"], &all[1]["contactId"]), (&known["id"], &Value::Null));
}

#[tokio::test]
async fn cards_as_other_programs_spoil_them_are_suggested_once_and_lost_letters_are_reported() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    for (day, created) in [(1, 1), (2, 0)] {
        let card = format!(
            "BEGIN:VCARD\nFN:Ren\u{fffd}e\nEMAIL:R L <r1@a.example>\nEMAIL:r2@a.example ::: r3@a.example\nREV:2024010{day}T000000Z\nEND:VCARD"
        );
        let imported = import(&ann, &card).await;
        assert_eq!(imported["created"], created);
        assert!(text(&imported["userErrors"][0]["message"]).contains("Windows-1252"));
    }
    assert_eq!(
        pluck(&suggested(&ann, "ren").await, "address"),
        ["r1@a.example", "r2@a.example", "r3@a.example"]
    );
}

fn card(uid: &str, lines: &str) -> String {
    format!("BEGIN:VCARD\nVERSION:4.0\n{uid}\n{lines}\nEND:VCARD\n").replace("\n\n", "\n")
}

async fn contacts(client: &Client) -> Vec<Value> {
    let all =
        client.get("{ groupwareObjects(type: CONTACT) { nodes { id uid data vcard } } }").await;
    let mut all = items(&all["nodes"]).to_vec();
    all.sort_by_key(|contact| contact["data"]["fn"].to_string());
    all
}

#[tokio::test]
async fn a_second_import_undoes_no_edit_or_deletion_and_merges_what_the_file_has_changed() {
    for [al, bo] in [["UID:al", "UID:bo"], ["", ""]] {
        let gateway = Gateway::start().await;
        let ann = gateway.user("ann");
        let bo = card(bo, "FN:Bo\nEMAIL:bo@a.example");
        let file =
            |title: &str| card(al, &format!("FN:Al\nEMAIL:al@a.example\nTITLE:{title}")) + &bo;
        import(&ann, &file("Clerk")).await;
        let imported = contacts(&ann).await;
        let edited =
            crate::support::with(imported[0]["data"].clone(), json!({ "fn": "Al Edited" }));
        saved(&ann, "CONTACT", text(&imported[0]["uid"]), edited).await;
        delete(&ann, &imported[1]).await;
        let before = contacts(&ann).await;

        assert_eq!(import(&ann, &file("Clerk")).await["created"], 0);
        assert_eq!(contacts(&ann).await, before);
        assert_eq!(import(&ann, &file("Chief")).await["userErrors"], json!([]));
        let after = contacts(&ann).await;
        assert_eq!(pluck(&json!(after), "id"), [text(&imported[0]["id"])]);
        let vcard = text(&after[0]["vcard"]);
        assert!(vcard.contains("FN:Al Edited") && vcard.contains("TITLE:Chief"), "{vcard}");
    }
}

#[tokio::test]
async fn an_edit_outranks_the_file_and_the_import_says_so() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let query =
        "mutation($vcards: String!) { contactsImport(vcards: $vcards) { updated unchanged } }";
    import(&ann, &card("UID:al", "FN:Al")).await;
    saved(&ann, "CONTACT", "al", json!({ "fn": "Mine" })).await;
    let changed = card("UID:al", "FN:Theirs");
    assert_eq!(refusals(&import(&ann, &changed).await), ["CONFLICT vcards"]);
    assert_eq!(contacts(&ann).await[0]["data"]["fn"], "Mine");
    assert_eq!(
        ann.run(query, json!({ "vcards": changed })).await,
        json!({ "updated": 1, "unchanged": 1 })
    );
}

#[tokio::test]
async fn a_card_that_is_only_written_differently_is_the_same_card() {
    let gateway = Gateway::start().await;
    let uuid = "abcdef01-0000-4000-8000-000000000000";
    let cases = [
        ("UID:1\nTEL;TYPE=CELL,VOICE:1", "UID:1\nTEL;TYPE=voice,cell:1"),
        (
            "UID:1\nEMAIL:a@x.example\nEMAIL:b@x.example",
            "UID:1\nEMAIL:b@x.example\nEMAIL:A@x.example",
        ),
        ("UID:1\nitem1.URL:https://x.example", "UID:1\nitem2.URL:https://x.example"),
        ("EMAIL:a@x.example", "UID:1\nEMAIL:a@x.example"),
        (&format!("UID:{}", uuid.to_uppercase()), &format!("UID:urn:uuid:{uuid}")),
    ];
    for (number, (first, second)) in cases.into_iter().enumerate() {
        let user = gateway.user(&format!("user{number}"));
        import(&user, &card(first, "FN:Al")).await;
        delete(&user, &contacts(&user).await[0]).await;
        assert_eq!(import(&user, &card(second, "FN:Al")).await["created"], 0, "{second}");
        assert!(contacts(&user).await.is_empty(), "{second}");
    }
}

#[tokio::test]
async fn a_card_without_a_uid_finds_its_own_contact_and_no_strangers() {
    let gateway = Gateway::start().await;
    for (number, (first, second, count)) in [
        ("FN:Plumber\nTEL:+47 1", "FN:Plumber\nTEL:+471\nNOTE:Good", 1),
        ("FN:Plumber\nTEL:1", "FN:Plumber\nTEL:2", 2),
        ("FN:Ann Lee\nEMAIL:a@x.example\nTEL:1", "FN:Ann Roe\nEMAIL:a@x.example\nTEL:1", 1),
        ("FN:Ann\nEMAIL:home@x.example\nTEL:1", "FN:Bob\nEMAIL:home@x.example\nTEL:2", 2),
    ]
    .into_iter()
    .enumerate()
    {
        let user = gateway.user(&format!("user{number}"));
        for lines in [first, second] {
            import(&user, &card("", lines)).await;
        }
        assert_eq!(contacts(&user).await.len(), count, "{second}");
    }
}

#[tokio::test]
async fn people_whose_cards_have_one_uid_stay_apart() {
    let gateway = Gateway::start().await;
    let ann = gateway.user("ann");
    let people = [
        "FN:Al\nEMAIL:al@a.example",
        "FN:Bo\nEMAIL:bo@a.example",
        "FN:Cy\nTEL:3",
        "FN:Al B\nEMAIL:AL@a.example",
    ];
    let file = people.map(|lines| card("UID:copied", lines)).concat();
    for created in [3, 0] {
        let report = import(&ann, &file).await;
        assert_eq!((&report["created"], &report["userErrors"]), (&json!(created), &json!([])));
        let all = contacts(&ann).await;
        let names: Vec<&str> = all.iter().map(|contact| text(&contact["data"]["fn"])).collect();
        assert_eq!((names, text(&all[0]["uid"])), (vec!["Al B", "Bo", "Cy"], "copied"));
    }
}
