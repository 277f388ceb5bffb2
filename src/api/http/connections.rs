//! Keeping one client from taking all of a node's connections.

use std::net::Shutdown;

use actix_web::{dev::Extensions, rt::net::TcpStream};

use crate::{
    api::request::address_key,
    platform::{
        limits::shared_limit::SharedLimit,
        settings::{Network, Settings},
    },
};

/// Closes a new connection at once if its address has too many. A trusted proxy speaks for many.
pub(super) fn limit_by_address(
    settings: &Settings,
) -> impl Fn(&TcpStream, &mut Extensions) + Send + Sync + use<> {
    let open = SharedLimit::new(settings.limits.connections_per_address, usize::MAX);
    let proxies = settings.trusted_proxies.clone();
    move |stream, data| {
        let Ok(address) = stream.peer_addr().map(|peer| peer.ip().to_canonical()) else { return };
        if proxies.iter().any(|Network(network)| network.contains(&address)) {
            return;
        }
        match open.take_one(&address_key(address)) {
            Some(slot) => _ = data.insert(slot),
            None => _ = socket2::SockRef::from(stream).shutdown(Shutdown::Both),
        }
    }
}
