//! The site's own mail store: its addresses, and what Dovecot needs in order to take the realm's tokens.

use anyhow::{Context, ensure};
use entity::identity::Security;

use super::answers::Args;
use crate::clients::mail_server::parse_url;

pub(super) struct StoreUrls {
    pub imap: String,
    pub sieve: String,
}

impl StoreUrls {
    pub(super) fn of(args: &Args) -> anyhow::Result<Option<Self>> {
        let server = |url: &str, protocol| {
            let (server, password) =
                parse_url(url, protocol).with_context(|| format!("--{protocol}-url"))?;
            ensure!(
                server.username.is_empty() && password.is_none(),
                "--{protocol}-url takes no login: people sign in with their tokens"
            );
            Ok(server)
        };
        let Some(imap) = args.imap_url.as_deref().map(str::trim) else { return Ok(None) };
        let found = server(imap, "imap")?;
        let host = if found.host.contains(':') { format!("[{}]", found.host) } else { found.host };
        let usual = format!(
            "sieve://{host}{}",
            if found.security == Security::None { "?tls=none" } else { "" }
        );
        let sieve = args.sieve_url.as_deref().map_or(usual, |url| url.trim().to_owned());
        server(&sieve, "sieve")?;
        Ok(Some(Self { imap: imap.to_owned(), sieve }))
    }
}

/// `issuer` is the realm's address.
pub(super) fn dovecot_lines(issuer: &str) -> String {
    format!(
        "
Dovecot 2.3 needs these lines. In /etc/dovecot/conf.d/99-postern.conf:

auth_mechanisms = $auth_mechanisms xoauth2 oauthbearer
passdb {{
  driver = oauth2
  mechanisms = xoauth2 oauthbearer
  args = /etc/dovecot/postern-oauth2.conf.ext
}}

In /etc/dovecot/postern-oauth2.conf.ext:

tokeninfo_url = {issuer}/protocol/openid-connect/userinfo?ignored=
username_attribute = email
# Without these two, anyone who types a colleague's address into their profile gets that mailbox.
active_attribute = email_verified
active_value = true

Give each passdb that you have already the line `mechanisms = plain login none`. Rules need `sieve` in `protocols`."
    )
}
