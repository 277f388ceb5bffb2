//! A loopback connection to a shared service that one test can cut, without stopping that service.

use tokio::{
    net::{TcpListener, TcpStream},
    sync::watch,
};

pub struct Cable {
    pub port: u16,
    state: watch::Sender<State>,
}

#[derive(Clone, Copy)]
struct State {
    service_port: u16,
    is_cut: bool,
    /// How many connections have been made.
    made: usize,
    /// So many of the first connections carry nothing, and stay open.
    silent: usize,
}

impl Cable {
    pub async fn to(service_port: u16) -> Self {
        Self::between("127.0.0.1:0", service_port).await
    }

    pub async fn between(own_address: &str, service_port: u16) -> Self {
        let listener = TcpListener::bind(own_address).await.unwrap();
        let port = listener.local_addr().unwrap().port();
        let state = watch::Sender::new(State { service_port, is_cut: false, made: 0, silent: 0 });
        let shared = state.clone();
        tokio::spawn(async move {
            while let Ok((near, _)) = listener.accept().await {
                shared.send_modify(|state| state.made += 1);
                tokio::spawn(carry(near, *shared.borrow(), shared.subscribe()));
            }
        });
        Self { port, state }
    }

    /// Drops the connections that are open, and each new one.
    pub fn cut(&self) {
        self.state.send_modify(|state| state.is_cut = true);
    }

    pub fn reconnect(&self) {
        self.state.send_modify(|state| state.is_cut = false);
    }

    /// As a firewall does that has forgotten them. New connections work.
    pub fn silence_open_connections(&self) {
        self.state.send_modify(|state| state.silent = state.made);
    }

    /// As a machine that has lost power.
    pub fn go_silent(&self) {
        self.state.send_modify(|state| state.silent = usize::MAX);
    }

    /// For new connections, as when a name or an address has moved.
    pub fn lead_to(&self, service_port: u16) {
        self.state.send_modify(|state| state.service_port = service_port);
    }
}

async fn carry(mut near: TcpStream, at_start: State, mut state: watch::Receiver<State>) {
    let Ok(mut far) = TcpStream::connect(("127.0.0.1", at_start.service_port)).await else {
        return;
    };
    near.set_nodelay(true).and(far.set_nodelay(true)).unwrap();
    tokio::select! {
        biased;
        _ = state.wait_for(|now| now.is_cut || at_start.made <= now.silent) => {}
        _ = tokio::io::copy_bidirectional(&mut near, &mut far) => return,
    }
    let _ = state.wait_for(|now| now.is_cut).await;
}
