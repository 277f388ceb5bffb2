//! Results over one long HTTP reply: server-sent events as the `graphql-sse` client reads them, or
//! multipart as Apollo's does.

use std::{convert::Infallible, pin::pin, time::Duration};

use actix_web::HttpResponse;
use bytes::Bytes;
use futures_util::{Stream, StreamExt, stream};
use tokio::sync::mpsc;
use tracing::Instrument;

use super::{Body, body::pieces, take_socket};
use crate::{
    domain::sign_in::Peer,
    kernel::access::Caller,
    ops::Node,
    platform::{error::Result, tasks},
};

/// What a protocol writes around the results.
pub(super) struct Framing {
    content_type: &'static str,
    /// Comes first.
    opening: &'static str,
    /// Before and after a result.
    result: [&'static str; 2],
    /// Before and after an error that ends the stream, less the opening brace of its JSON.
    failure: [&'static str; 2],
    /// Keeps proxies from closing a quiet stream, and finds out when the client has gone.
    heartbeat: (&'static str, Duration),
    complete: &'static str,
}

pub(super) const EVENT_STREAM: Framing = Framing {
    content_type: "text/event-stream; charset=utf-8",
    opening: "",
    result: ["event: next\ndata: ", "\n\n"],
    failure: ["event: next\ndata: {", "\n\n"],
    heartbeat: (":\n\n", Duration::from_secs(12)),
    complete: "event: complete\ndata:\n\n",
};

/// A client knows that a part is whole by the boundary after it, so that is sent with the part.
pub(super) const MULTIPART: Framing = Framing {
    content_type: "multipart/mixed;boundary=\"graphql\";subscriptionSpec=\"1.0\"",
    opening: "\r\n--graphql",
    result: ["\r\nContent-Type: application/json\r\n\r\n{\"payload\":", "}\r\n--graphql"],
    failure: ["\r\nContent-Type: application/json\r\n\r\n{\"payload\":null,", "\r\n--graphql"],
    heartbeat: (
        "\r\nContent-Type: application/json\r\n\r\n{}\r\n--graphql",
        Duration::from_secs(5),
    ),
    complete: "--\r\n",
};

/// `results` is called once the stream has been admitted, since it starts a mutation.
pub(super) fn respond<S: Stream<Item = Body> + 'static>(
    node: &Node,
    framing: &'static Framing,
    (caller, client): (Caller, &str),
    request_id: String,
    results: impl FnOnce() -> S,
) -> Result<HttpResponse> {
    let (slot, results) = (take_socket(node, caller.subject(), client)?, results());
    let (sender, mut receiver) = mpsc::channel(1);
    let (stopping, patience) = (node.stopping.clone(), node.settings.limits.slow_reader);
    let peer = Peer::of(&node.sign_in, caller);
    let pump = async move {
        let _slot = slot;
        let send = async |[before, after]: [&'static str; 2], json: Bytes| {
            for piece in [before.into(), json, after.into()].into_iter().flat_map(pieces) {
                sender.send_timeout(piece, patience).await.ok()?;
            }
            Some(())
        };
        let say = async |text| send([text, ""], Bytes::new()).await;
        let ended = tasks::on_its_own(async move { peer.ended().await });
        let (mut results, mut ended) = (pin!(results), pin!(ended));
        let mut heartbeat = tokio::time::interval(framing.heartbeat.1);
        say(framing.opening).await?;
        loop {
            tokio::select! {
                biased;
                error = &mut ended => {
                    send(framing.failure, Body::from(error).into_json(&request_id).await.slice(1..)).await?;
                    return say(framing.complete).await;
                }
                // Without `complete`, which is how a client knows to reconnect.
                () = stopping.cancelled() => return None,
                () = sender.closed() => return None,
                result = results.next() => match result {
                    Some(body) => send(framing.result, body.into_json(&request_id).await).await?,
                    None => return say(framing.complete).await,
                },
                // Never waited for, since a result may be halfway through a statement.
                _ = heartbeat.tick() => drop(sender.try_send(framing.heartbeat.0.into())),
            }
        }
    };
    actix_web::rt::spawn(pump.in_current_span());
    let body = stream::poll_fn(move |context| receiver.poll_recv(context)).map(Ok::<_, Infallible>);
    Ok(HttpResponse::Ok()
        .content_type(framing.content_type)
        .insert_header(("x-accel-buffering", "no"))
        .streaming(body))
}
