//! A loopback connection to a shared service that one test can cut, without stopping that service.

use tokio::{
    net::{TcpListener, TcpStream},
    sync::watch,
};

pub struct Cable {
    pub port: u16,
    is_cut: watch::Sender<bool>,
}

impl Cable {
    pub async fn to(service_port: u16) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let (port, (is_cut, state)) =
            (listener.local_addr().unwrap().port(), watch::channel(false));
        tokio::spawn(async move {
            while let Ok((mut near, _)) = listener.accept().await {
                let mut state = state.clone();
                tokio::spawn(async move {
                    let carry = async {
                        let mut far = TcpStream::connect(("127.0.0.1", service_port)).await?;
                        tokio::io::copy_bidirectional(&mut near, &mut far).await
                    };
                    tokio::select! {
                        biased;
                        _ = state.wait_for(|is_cut| *is_cut) => {}
                        _ = carry => {}
                    }
                });
            }
        });
        Self { port, is_cut }
    }

    /// Drops the connections that are open, and each new one.
    pub fn cut(&self) {
        self.is_cut.send_replace(true);
    }

    pub fn reconnect(&self) {
        self.is_cut.send_replace(false);
    }
}
