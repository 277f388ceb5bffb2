//! Clients of the two subscription transports.

use futures_util::{SinkExt, StreamExt};
use reqwest::Method;
use serde_json::{Value, json};
use tokio::net::TcpStream;
use tokio_tungstenite::{
    MaybeTlsStream, WebSocketStream,
    tungstenite::{Message, client::IntoClientRequest},
};

use super::Client;

pub const CHANGES: &str = "subscription($after: String) { changeEvents(after: $after) { cursor kind id: objectId node { __typename ... on Draft { body } } } }";

pub struct Socket(WebSocketStream<MaybeTlsStream<TcpStream>>);

impl Socket {
    pub async fn open(url: &str) -> Self {
        let mut request =
            format!("{}/graphql", url.replacen("http", "ws", 1)).into_client_request().unwrap();
        request
            .headers_mut()
            .insert("sec-websocket-protocol", "graphql-transport-ws".parse().unwrap());
        Self(tokio_tungstenite::connect_async(request).await.unwrap().0)
    }

    pub async fn signed_in(client: &Client) -> Self {
        let mut socket = Self::open(&client.url).await;
        let authorization = client.token.as_ref().map(|token| format!("Bearer {token}"));
        socket
            .send(
                json!({ "type": "connection_init", "payload": { "Authorization": authorization } }),
            )
            .await;
        assert_eq!(socket.next().await, json!({ "type": "connection_ack" }));
        socket
    }

    pub async fn following(client: &Client, after: &Value) -> Self {
        let mut socket = Self::signed_in(client).await;
        socket.send(json!({ "type": "subscribe", "id": "1", "payload": { "query": CHANGES, "variables": { "after": after } } })).await;
        socket
    }

    pub async fn send(&mut self, message: Value) {
        self.0.send(Message::text(message.to_string())).await.unwrap();
    }

    /// One frame a byte.
    pub async fn send_in_fragments(&mut self, message: Value) {
        use tokio_tungstenite::tungstenite::protocol::frame::{
            Frame,
            coding::{Data, OpCode},
        };
        let bytes = message.to_string().into_bytes();
        for (index, byte) in bytes.iter().enumerate() {
            let kind = OpCode::Data(if index == 0 { Data::Text } else { Data::Continue });
            let frame = Frame::message(vec![*byte], kind, index + 1 == bytes.len());
            // The server may hang up before the end.
            let _ = self.0.feed(Message::Frame(frame)).await;
        }
        let _ = self.0.flush().await;
    }

    /// The next message, or `{"closed": code}`, where a broken connection has the code 0.
    pub async fn next(&mut self) -> Value {
        loop {
            match tokio::time::timeout(std::time::Duration::from_mins(1), self.0.next())
                .await
                .expect("no message came")
            {
                Some(Ok(Message::Text(text))) => return serde_json::from_str(&text).unwrap(),
                Some(Ok(Message::Close(Some(frame)))) => {
                    return json!({ "closed": u16::from(frame.code) });
                }
                Some(Ok(_)) => {}
                _ => return json!({ "closed": 0 }),
            }
        }
    }

    pub async fn change(&mut self) -> Value {
        let mut message = self.next().await;
        assert_eq!(message["type"], "next", "{message}");
        message["payload"]["data"]["changeEvents"].take()
    }
}

pub struct Events {
    response: reqwest::Response,
    unread: Vec<u8>,
}

impl Events {
    pub async fn following(client: &Client, after: &Value) -> Self {
        let request =
            client.request(Method::POST, "/graphql").header("accept", "text/event-stream");
        let response = request
            .json(&json!({ "query": CHANGES, "variables": { "after": after } }))
            .send()
            .await
            .unwrap();
        assert_eq!(response.status(), 200);
        Self { response, unread: Vec::new() }
    }

    /// The next event's data, which is null for `complete`. None once the stream has ended.
    pub async fn next(&mut self) -> Option<Value> {
        loop {
            while let Some(end) = self.unread.windows(2).position(|pair| pair == b"\n\n") {
                let event = String::from_utf8(self.unread.drain(..end + 2).collect()).unwrap();
                if let Some((_, data)) = event.split_once("data:") {
                    return Some(serde_json::from_str(data).unwrap_or_default());
                }
            }
            self.unread.extend(self.response.chunk().await.ok()??);
        }
    }
}
