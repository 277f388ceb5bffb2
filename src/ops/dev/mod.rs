//! `postern dev`: a node with stand-ins for Keycloak, the relay and the mail store.

use std::{path::Path, sync::Arc};

pub(crate) mod maildirs;
mod signer;

use maildirs::Maildirs;
pub(crate) use signer::{DEV_USER, DevSigner};

use super::{Node, node::Surroundings};
use crate::{
    clients::smtp::relay::{FileRelay, Relay},
    platform::{clock::Clock, settings::Settings},
};

/// Mail that is sent goes to `mail/` in the folder, and mail that is read lies in `maildir/`.
pub(crate) fn node(settings: &Settings, signer: &DevSigner, folder: &Path) -> anyhow::Result<Node> {
    Node::assemble(settings, Clock::default(), |kernel, _, _| {
        let (kernel, maildirs) = (kernel?.clone(), Maildirs::within(folder));
        let site_store = Some(Box::new(maildirs.clone()) as _);
        let relay = FileRelay {
            folder: folder.join("mail"),
            stands_in_for: maildirs::SAMPLE_SMTP_HOST,
            then: Box::new(move |to, mail| {
                let (kernel, maildirs) = (kernel.clone(), maildirs.clone());
                Box::pin(async move {
                    maildirs.deliver(&kernel, &to, mail).await.unwrap_or_else(|error| error.log());
                })
            }),
        };
        Some(Surroundings {
            verifier: signer.verifier(),
            relay: Some(Relay::Files(Arc::new(relay))),
            site_store,
        })
    })
}
