//! What `dev` shows on its first start. GraphiQL's examples name these ids.

use std::path::Path;

use entity::{
    draft::{Participant, ParticipantType},
    identity::Protocol,
};
use uuid::Uuid;

use crate::{
    domain::{
        drafts::{self, Edit, NewDraft},
        identities::{self, Details, NewIdentity, ServerInput},
        sign_in,
    },
    ops::{
        Node,
        dev::{
            DEV_USER, DevSigner,
            maildirs::{self, Maildirs},
        },
    },
    platform::error::{Error, Result},
};

const IDENTITY: Uuid = uuid::uuid!("00000000-0000-4000-8000-0000000000a1");

const DRAFTS: [(&str, &str, &str); 3] = [
    (
        "Lunch on Friday?",
        "team@example.org",
        "Hi all,\n\nThe new place by the river opens this week.\nShall we try it?\n\nAlice\n",
    ),
    (
        "Quarterly report",
        "Finance <finance@example.org>",
        "Hello,\n\nHere are the figures that you asked for.\n\nAlice\n",
    ),
    ("An idea, not finished", "design@exa", "What if the settings page"),
];

pub(super) async fn add_once(node: &Node, signer: &DevSigner, folder: &Path) -> Result<()> {
    let token = signer.sign(DEV_USER, &[], node.clock.now()).map_err(Error::Internal)?;
    let alice = sign_in::authenticate(&node.sign_in, node, Some(&token), "").await?.owner()?;
    for identity in identities::of_owner(&alice).await? {
        Maildirs::within(folder).prepare(node, alice.user(), &identity).await?;
    }
    if identities::get(&alice, &IDENTITY.to_string()).await?.is_some() {
        return Ok(());
    }

    let server = |host: &str, port| {
        Some(ServerInput {
            host: host.to_owned(),
            port,
            security: None,
            username: None,
            password: Some("sample".into()),
        })
    };
    let work = NewIdentity {
        id: IDENTITY,
        identifier: "alice@work.example".to_owned(),
        protocol: Protocol::Imap,
        details: Details {
            display_name: Some(Some("Alice at work".to_owned())),
            color: Some(Some("#c2410c".to_owned())),
            ..Details::default()
        },
        imap: server(maildirs::SAMPLE_HOST, 993),
        smtp: server(maildirs::SAMPLE_SMTP_HOST, 587),
    };
    identities::create(&node.features.identities, &alice, work, true).await.result?;

    let identities = identities::of_owner(&alice).await?;
    let local = identities
        .iter()
        .find(|identity| identity.is_default)
        .map_or(IDENTITY, |identity| identity.id);
    for (index, (subject, to, body)) in DRAFTS.into_iter().enumerate().rev() {
        let to = Participant {
            kind: ParticipantType::To,
            address: to.to_owned(),
            label: None,
            contact_ids: Vec::new(),
        };
        let content = Edit {
            identity_id: Some(if index == 1 { IDENTITY } else { local }.to_string()),
            subject: Some(subject.to_owned()),
            body: Some(body.to_owned()),
            participants: Some(vec![to]),
            ..Edit::default()
        };
        let id = Some(format!("00000000-0000-4000-8000-00000000000{}", index + 1));
        drafts::create(
            &node.features.drafts,
            &alice,
            NewDraft { id, content, ..NewDraft::default() },
        )
        .await?;
    }
    Ok(())
}
