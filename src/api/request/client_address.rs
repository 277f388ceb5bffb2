//! Who is at the other end, as far as rate limits need to know.

use std::net::IpAddr;

use actix_web::{HttpRequest, web::Data};
use ipnet::{IpNet, Ipv6Net};

use crate::{ops::Node, platform::settings::Network};

pub(crate) fn client_address(request: &HttpRequest) -> String {
    let proxies = request
        .app_data::<Data<Node>>()
        .map(|node| node.settings.trusted_proxies.as_slice())
        .unwrap_or_default();
    let forwarded = request
        .headers()
        .get_all("x-forwarded-for")
        .flat_map(|value| value.to_str().unwrap_or("?").split(','));
    let Some(mut address) = request.peer_addr().map(|peer| peer.ip().to_canonical()) else {
        return String::new();
    };
    // From the right, as only the entries that our own proxies added can be believed.
    for hop in forwarded.collect::<Vec<_>>().into_iter().rev() {
        match hop.trim().parse::<IpAddr>() {
            Ok(earlier) if proxies.iter().any(|Network(network)| network.contains(&address)) => {
                address = earlier.to_canonical();
            }
            _ => break,
        }
    }
    address_key(address)
}

/// Under which an address is counted.
pub(crate) fn address_key(address: IpAddr) -> String {
    match address {
        // One subscriber has a whole /64 to pick addresses from.
        IpAddr::V6(address) => IpNet::from(Ipv6Net::new_assert(address, 64).trunc()).to_string(),
        IpAddr::V4(address) => address.to_string(),
    }
}
