//! Handing a connection over to the route that upgrades it.
//!
//! The HTTP server keeps the request and two buffers for as long as it has a connection. That is
//! more than all else that an idle WebSocket needs.

use std::{future::poll_fn, pin::pin};

use actix_codec::Framed;
use actix_http::{ConnectionType, Request, h1};
use actix_web::{
    HttpResponse,
    body::MessageBody,
    dev::{Service, ServiceResponse},
    rt::net::TcpStream,
};
use bytes::BytesMut;
use futures_util::{SinkExt, future::LocalBoxFuture};

type Connection = Framed<TcpStream, h1::Codec>;
type Session = LocalBoxFuture<'static, ()>;

/// In a response's extensions: what gets the connection once the response is sent, with the bytes
/// that came after the request.
pub(super) struct Takeover(pub Box<dyn FnOnce(TcpStream, BytesMut) -> Session>);

/// For a request that asks for an upgrade. Any response without a [`Takeover`] ends the connection.
pub(super) fn serve<S, B>(
    (mut request, connection): (Request, Connection),
    routes: &S,
) -> impl Future<Output = actix_web::Result<()>> + use<S, B>
where
    S: Service<Request, Response = ServiceResponse<B>, Error = actix_web::Error>,
    B: MessageBody + 'static,
{
    // It holds the connection's place among those of its address.
    let data = request.take_conn_data();
    let response = routes.call(request);
    let answer = Box::pin(async move {
        let response = response.await.map(|done| done.map_into_boxed_body().into_parts().1);
        send(response.unwrap_or_else(HttpResponse::from_error), connection).await
    });
    async move {
        let _data = data;
        if let Some(session) = answer.await {
            session.await;
        }
        Ok(())
    }
}

async fn send(mut response: HttpResponse, mut connection: Connection) -> Option<Session> {
    let takeover = response.extensions_mut().remove::<Takeover>();
    if takeover.is_none() {
        response.head_mut().set_connection_type(ConnectionType::Close);
    }
    let (head, body) = actix_http::Response::from(response).into_parts();
    connection.send((head, body.size()).into()).await.ok()?;
    if let Some(Takeover(start)) = takeover {
        let parts = connection.into_parts();
        return Some(start(parts.io, BytesMut::from(&*parts.read_buf)));
    }
    let mut body = pin!(body);
    while let Some(chunk) = poll_fn(|context| body.as_mut().poll_next(context)).await {
        connection.send(h1::Message::Chunk(Some(chunk.ok()?))).await.ok()?;
    }
    connection.send(h1::Message::Chunk(None)).await.ok()?;
    None
}
