//! Thunderbird's `config-v1.1.xml`.

use entity::identity::{Security, Server};
use roxmltree::{Document, Node, ParsingOptions};

use formats::address::{Address, ascii_domain};

use super::Found;
use crate::platform::validation;

const MAX_CHOICES: usize = 3;

/// The file's own order is its order of preference.
pub(super) fn read(
    xml: &str,
    address: &Address,
    allow_plaintext: bool,
    source: &str,
) -> Vec<Found> {
    // The parser recurses, so the depth is bounded before it starts. A real file has under ten levels.
    let depths = xml.split('<').skip(1).scan(0i32, |depth, tag| {
        *depth = (*depth + if tag.starts_with('/') { -1 } else { 1 }).max(0);
        Some(*depth)
    });
    if depths.max() > Some(100) {
        return Vec::new();
    }
    let Ok(document) = Document::parse_with_options(
        xml.trim_start(),
        ParsingOptions { nodes_limit: 5000, ..ParsingOptions::default() },
    ) else {
        return Vec::new();
    };
    let servers = |tag: &str, kind: &str| {
        let nodes = document
            .descendants()
            .filter(|node| node.has_tag_name(tag) && node.attribute("type") == Some(kind));
        let servers = nodes.filter_map(|node| server(node, address));
        servers
            .filter(|server| allow_plaintext || server.security != Security::None)
            .take(MAX_CHOICES)
            .collect::<Vec<_>>()
    };
    let (imap, smtp) = (servers("incomingServer", "imap"), servers("outgoingServer", "smtp"));
    let nth = |servers: &[Server], n: usize| servers.get(n).or(servers.first()).cloned();
    (0..imap.len().max(smtp.len()))
        .map(|n| Found { imap: nth(&imap, n), smtp: nth(&smtp, n), source: source.to_owned() })
        .collect()
}

fn server(node: Node<'_, '_>, address: &Address) -> Option<Server> {
    let field = |name: &str| {
        let text = node.children().find(|child| child.has_tag_name(name))?.text()?;
        let text = validation::tidy(text)
            .replace("%EMAILDOMAIN%", &address.domain)
            .replace("%EMAILLOCALPART%", &address.local);
        Some(text.replace("%EMAILADDRESS%", &address.to_string()))
    };
    let security = match field("socketType")?.to_uppercase().as_str() {
        "SSL" | "TLS" => Security::Tls,
        "STARTTLS" => Security::Starttls,
        "PLAIN" => Security::None,
        _ => return None,
    };
    Some(Server {
        host: ascii_domain(&field("hostname")?)?,
        port: field("port")?.parse().ok().filter(|port| *port > 0)?,
        security,
        username: field("username").unwrap_or_else(|| address.to_string()),
    })
}
