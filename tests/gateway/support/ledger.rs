//! Writers who save without pause through whatever happens, and note each save that is acknowledged.

use std::{
    sync::{
        Arc, Mutex,
        atomic::{AtomicUsize, Ordering},
    },
    time::Duration,
};

use futures_util::future::join_all;
use reqwest::Method;
use serde_json::{Value, json};
use tokio::task::JoinHandle;
use tokio_util::sync::CancellationToken;

use super::{Client, Site, eventually, items, unique};

const WRITERS: usize = 6;
const SAVE: &str = "mutation($id: ID!, $base: Int!, $body: String!) {
    draftUpdate(id: $id, baseRevision: $base, input: { body: $body }) { draft { revision } userErrors { code } } }";

#[derive(Default)]
struct Tally {
    urls: Mutex<Vec<String>>,
    acknowledged: [AtomicUsize; WRITERS],
    unavailable: AtomicUsize,
    unanswered: AtomicUsize,
    stop: CancellationToken,
}

pub struct Ledger {
    tally: Arc<Tally>,
    writers: Vec<JoinHandle<Entries>>,
}

struct Entries {
    client: Client,
    draft: Value,
    /// The body of each revision, from the first.
    bodies: Vec<String>,
}

impl Ledger {
    /// Each writer goes round the nodes. Two writers share each user.
    pub async fn open(site: &Site, urls: &[&str]) -> Self {
        let mut ledger = Self { tally: Arc::default(), writers: Vec::new() };
        ledger.move_to(urls);
        for writer in 0..WRITERS {
            let token = site.token(&format!("writer{}", writer / 2), json!({}));
            let client = Client::new(urls[0], Some(token));
            let (id, identity) = (uuid::Uuid::new_v4(), client.insist_on_identity().await);
            let create = format!(
                r#"mutation {{ draftCreate(input: {{ id: "{id}", identityId: {identity} }}) {{ draft {{ id }} }} }}"#
            );
            let draft = client.insist(&create).await["draftCreate"]["draft"].take();
            let entries = Entries { client, draft, bodies: vec![String::new()] };
            ledger.writers.push(tokio::spawn(write(entries, writer, ledger.tally.clone())));
        }
        ledger.progress().await;
        ledger
    }

    pub fn move_to(&self, urls: &[&str]) {
        *self.tally.urls.lock().unwrap() = urls.iter().map(|url| (*url).to_owned()).collect();
    }

    /// Waits until each writer has had five more saves acknowledged.
    pub async fn progress(&self) {
        self.saves(5).await;
    }

    /// Waits until each writer has had so many more saves acknowledged.
    pub async fn saves(&self, more: usize) {
        let each = self.tally.acknowledged.iter();
        join_all(each.map(|count| self.rise("saves to be acknowledged", count, more))).await;
    }

    /// Waits until writers have been told UNAVAILABLE several more times.
    pub async fn refusals(&self) {
        self.rise("saves to be refused", &self.tally.unavailable, 2 * WRITERS).await;
    }

    /// How often a writer has been told UNAVAILABLE.
    pub fn unavailable(&self) -> usize {
        self.tally.unavailable.load(Ordering::Relaxed)
    }

    async fn rise(&self, what: &str, count: &AtomicUsize, by: usize) {
        let goal = count.load(Ordering::Relaxed) + by;
        eventually(what, async || {
            assert!(!self.writers.iter().any(JoinHandle::is_finished), "a writer failed");
            (count.load(Ordering::Relaxed) >= goal).then_some(())
        })
        .await;
    }

    /// Checks that every history holds exactly what was acknowledged, and every feed has no gap.
    /// Returns how many requests got no answer at all.
    pub async fn audit(self, site: &Site) -> usize {
        self.tally.stop.cancel();
        let url = self.tally.urls.lock().unwrap()[0].clone();
        for writer in self.writers {
            let Entries { client, draft, bodies } = writer.await.unwrap();
            let (client, mut stored, mut after) = (client.at(&url), Vec::new(), Value::Null);
            loop {
                let fields = format!(
                    "body history {{ changelog(first: 100, after: {after}) {{ nodes {{ snapshot }} pageInfo {{ endCursor }} }} }}"
                );
                let read = client.draft(&draft, &fields).await;
                assert_eq!(read["body"], *bodies.last().unwrap());
                let page = &read["history"]["changelog"];
                stored.extend(
                    items(&page["nodes"]).iter().map(|one| one["snapshot"]["body"].clone()),
                );
                after = page["pageInfo"]["endCursor"].clone();
                if after.is_null() {
                    break;
                }
            }
            assert!(stored == bodies, "{} revisions for {} saves", stored.len(), bodies.len());
        }
        let gaps = "SELECT count(*) FROM users WHERE change_seq <> (SELECT count(*) FROM changes WHERE user_id = users.id)";
        assert_eq!(site.database.number(gaps).await, 0);
        self.tally.unanswered.load(Ordering::Relaxed)
    }
}

/// As an app does, it sends a save again until it is acknowledged.
async fn write(mut entries: Entries, writer: usize, tally: Arc<Tally>) -> Entries {
    let mut turns = writer..;
    while !tally.stop.is_cancelled() {
        let body: String = (0..150).map(|_| unique("")).collect();
        let base = entries.bodies.len();
        let variables = json!({ "id": entries.draft["id"], "base": base, "body": body });
        let reply = loop {
            let urls = tally.urls.lock().unwrap().clone();
            entries.client.url.clone_from(&urls[turns.next().unwrap() % urls.len()]);
            let request = entries.client.request(Method::POST, "/graphql");
            let request = request.json(&json!({ "query": SAVE, "variables": variables }));
            let failures = match async { request.send().await?.json::<Value>().await }.await {
                Err(_) => &tally.unanswered,
                Ok(reply) if reply["errors"][0]["extensions"]["code"] == "UNAVAILABLE" => {
                    &tally.unavailable
                }
                Ok(reply) => break reply,
            };
            failures.fetch_add(1, Ordering::Relaxed);
            tokio::time::sleep(Duration::from_millis(30)).await;
        };
        assert_eq!(reply["data"]["draftUpdate"]["draft"]["revision"], base + 1, "{reply}");
        entries.bodies.push(body);
        tally.acknowledged[writer].fetch_add(1, Ordering::Relaxed);
    }
    entries
}
