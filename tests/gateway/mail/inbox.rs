//! A person with one account, into which a test puts mail behind the gateway's back.

use std::{any::Any, collections::BTreeMap, fmt::Write, path::PathBuf};

use chrono::{DateTime, TimeDelta, Utc};
use serde_json::{Value, json};
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::TcpStream,
};

use crate::support::{
    Client, Gateway, Process, items, pluck, postern, subscriber::Socket, text, unique,
};

pub const DOVECOT: u16 = 10143;
pub const CYRUS: u16 = 11143;

pub struct Inbox {
    pub client: Client,
    pub address: String,
    pub identity: Value,
    pub place: Place,
    _running: Box<dyn Any>,
}

pub enum Place {
    Imap(u16),
    Maildir(PathBuf),
}

pub fn mail(subject: &str, headers: &str, body: &str) -> String {
    let from = if headers.contains("From:") { "" } else { "From: Jo Lee <jo@a.example>\n" };
    format!("{from}Subject: {subject}\n{headers}\n{body}\n").replace('\n', "\r\n")
}

/// So many minutes into 2024.
pub fn minute(number: i64) -> DateTime<Utc> {
    "2024-01-01T00:00:00Z".parse::<DateTime<Utc>>().unwrap() + TimeDelta::minutes(number)
}

/// Runs commands as another mail program would, and returns all that the server said.
pub async fn imap(port: u16, address: &str, commands: &[&[u8]]) -> String {
    imap_as(port, &format!("{address} secret"), commands).await
}

pub async fn imap_as(port: u16, name_and_password: &str, commands: &[&[u8]]) -> String {
    let mut stream = TcpStream::connect(("127.0.0.1", port)).await.unwrap();
    let (login, mut said) = (format!("LOGIN {name_and_password}"), String::new());
    for (tag, command) in [login.as_bytes()].iter().chain(commands).enumerate() {
        stream
            .write_all(&[format!("t{tag} ").as_bytes(), command, b"\r\n"].concat())
            .await
            .unwrap();
        while !(said.contains(&format!("\nt{tag} ")) && said.ends_with('\n')) {
            let mut bytes = Vec::with_capacity(1 << 16);
            assert!(stream.read_buf(&mut bytes).await.unwrap() > 0, "{said}");
            said += &String::from_utf8_lossy(&bytes);
        }
        assert!(said.contains(&format!("\nt{tag} OK")), "{said}");
    }
    said
}

#[expect(clippy::disallowed_methods, reason = "the mail server goes by the real time")]
pub fn now() -> DateTime<Utc> {
    Utc::now()
}

pub fn append(folder: &str, flags: &str, time: DateTime<Utc>, mail: &[u8]) -> Vec<u8> {
    [
        format!(
            "APPEND {folder} ({flags}) \"{}\" {{{}+}}\r\n",
            time.format("%d-%b-%Y %H:%M:%S +0000"),
            mail.len()
        )
        .as_bytes(),
        mail,
    ]
    .concat()
}

/// `port` may be a proxy's.
pub async fn add_account(gateway: &Gateway, client: &Client, address: &str, port: u16) -> Value {
    let imap =
        json!({ "host": "127.0.0.1", "port": port, "security": "NONE", "password": "secret" });
    client.new_identity(json!({ "identifier": address, "protocol": "IMAP", "imap": imap, "smtp": gateway.relay.input() })).await
}

pub fn dev(folder: &tempfile::TempDir, variables: &[(&str, &str)]) -> Process {
    let variables = variables.iter().map(|(name, value)| ((*name).to_owned(), (*value).to_owned()));
    Process::start(
        &["dev", "--port", "0", "--data-dir", folder.path().to_str().unwrap()],
        &variables.collect::<BTreeMap<_, _>>(),
    )
}

pub async fn dev_user(dev: &mut Process, folder: &tempfile::TempDir, name: &str) -> Client {
    let url = dev.url().await;
    let token = postern(&["token", "--user", name, "--data-dir", folder.path().to_str().unwrap()])
        .output()
        .unwrap()
        .stdout;
    Client::new(&url, Some(String::from_utf8(token).unwrap().trim().to_owned()))
}

impl Inbox {
    pub async fn in_maildir() -> Self {
        let folder = tempfile::tempdir().unwrap();
        // One that exists gets no samples.
        let new = folder.path().join("maildir/ann/new");
        std::fs::create_dir_all(&new).unwrap();
        let mut process = dev(
            &folder,
            &[
                ("POSTERN_NOTIFICATIONS__SENDER", "false"),
                ("POSTERN_LIMITS__REQUESTS_PER_SECOND", "0"),
            ],
        );
        let client = dev_user(&mut process, &folder, "ann").await;
        let identity = client.local_identity().await;
        Self {
            address: text(&identity["identifier"]).to_owned(),
            client,
            identity,
            place: Place::Maildir(new),
            _running: Box::new((process, folder)),
        }
    }

    pub async fn on_dovecot(prefix: &str) -> Self {
        Self::on(DOVECOT, prefix).await
    }

    pub async fn on_cyrus() -> Self {
        Self::on(CYRUS, "reader").await
    }

    async fn on(port: u16, prefix: &str) -> Self {
        let gateway = Gateway::with(&[("mail.poll_interval", "100ms")]).await;
        let inbox = Self::at(&gateway, port, port, prefix).await;
        Self { _running: Box::new(gateway), ..inbox }
    }

    /// The gateway reaches the server at `port` through the port `via`.
    pub async fn at(gateway: &Gateway, port: u16, via: u16, prefix: &str) -> Self {
        let (client, address) = (gateway.user("ann"), format!("{}@work.example", unique(prefix)));
        let identity = add_account(gateway, &client, &address, via).await;
        Self { client, address, identity, place: Place::Imap(port), _running: Box::new(()) }
    }

    pub async fn add(&self, mail: impl AsRef<[u8]>) {
        self.add_as(mail.as_ref(), minute(0), false).await;
    }

    pub async fn add_as(&self, mail: &[u8], time: DateTime<Utc>, is_deleted: bool) {
        match &self.place {
            Place::Imap(_) => drop(
                self.imap(&[&append(
                    "INBOX",
                    if is_deleted { "\\Deleted" } else { "" },
                    time,
                    mail,
                )])
                .await,
            ),
            Place::Maildir(new) => {
                let name =
                    format!("{}{}", uuid::Uuid::now_v7(), if is_deleted { ":2,T" } else { "" });
                let unfinished = new.with_file_name(&name);
                std::fs::write(&unfinished, mail).unwrap();
                std::fs::File::open(&unfinished).unwrap().set_modified(time.into()).unwrap();
                std::fs::rename(unfinished, new.join(name)).unwrap();
            }
        }
    }

    /// As mail that arrives now.
    pub async fn deliver(&self, subject: &str) {
        self.add_as(mail(subject, "", "Just in.").as_bytes(), now(), false).await;
    }

    /// In one command, where there is a server.
    pub async fn add_all(
        &self,
        folder: &str,
        mails: impl IntoIterator<Item = (String, DateTime<Utc>)>,
    ) {
        let mut command = format!("APPEND {folder}").into_bytes();
        for (mail, time) in mails {
            match self.place {
                Place::Imap(_) => {
                    command.extend(&append("", "", time, mail.as_bytes())["APPEND ".len()..]);
                }
                Place::Maildir(_) => self.add_as(mail.as_bytes(), time, false).await,
            }
        }
        if let Place::Imap(_) = self.place {
            self.imap(&[&command]).await;
        }
    }

    /// Their subjects are their numbers, from 1.
    pub async fn add_numbered(&self, count: usize) {
        for number in 1..=count {
            self.add(mail(&number.to_string(), "", "Text.")).await;
        }
    }

    pub async fn imap(&self, commands: &[&[u8]]) -> String {
        let Place::Imap(port) = self.place else { panic!("no server") };
        imap(port, &self.address, commands).await
    }

    pub async fn account(&self, fields: &str) -> Value {
        self.client
            .get(&format!("{{ identity(id: {}) {{ {fields} }} }}", self.identity["id"]))
            .await
    }

    pub async fn mailbox(&self, role: &str, fields: &str) -> Value {
        self.account(&format!("mailbox(role: {role}) {{ {fields} }}")).await["mailbox"].take()
    }

    /// Of the inbox, newest first.
    pub async fn messages(&self, fields: &str) -> Vec<Value> {
        items(
            &self
                .mailbox("INBOX", &format!("messages(first: 50) {{ nodes {{ {fields} }} }}"))
                .await["messages"]["nodes"],
        )
        .to_vec()
    }

    pub async fn ids(&self) -> Vec<Value> {
        self.messages("id").await.into_iter().map(|mut message| message["id"].take()).collect()
    }

    pub async fn message(&self, id: &Value, fields: &str) -> Value {
        self.client.get(&format!("{{ message(id: {id}) {{ {fields} }} }}")).await
    }

    /// Adds the mail, and opens it.
    pub async fn open(&self, mail: impl AsRef<[u8]>, fields: &str) -> Value {
        self.add(mail).await;
        self.message(&self.ids().await[0], fields).await
    }

    pub async fn subjects(&self, arguments: &str) -> String {
        let page = self.client.get(&format!("{{ messages({arguments}) {{ nodes {{ subject }} unreachable {{ check {{ message }} }} }} }}")).await;
        assert_eq!(page["unreachable"], json!([]));
        pluck(&page["nodes"], "subject").join(" ")
    }

    /// Each page's subjects, with `|` after it.
    pub async fn pages(&self, arguments: &str) -> String {
        let (mut all, mut after) = (String::new(), Value::Null);
        loop {
            let mut page = self.client.get(&format!("{{ messages({arguments}, after: {after}) {{ nodes {{ subject }} pageInfo {{ hasNextPage endCursor }} }} }}")).await;
            write!(all, "{}|", pluck(&page["nodes"], "subject").join(" ")).unwrap();
            if page["pageInfo"]["hasNextPage"] == false {
                return all;
            }
            after = page["pageInfo"]["endCursor"].take();
        }
    }

    pub async fn new_mailbox(&self, name: &str, parent: &Value) -> Value {
        let call = format!(
            "mailboxCreate(identityId: {}, name: {}, parentId: {parent})",
            self.identity["id"],
            json!(name)
        );
        self.client.mutate(&call, "mailbox { id name path parentId }").await
    }

    pub async fn change(&self, call: &str) -> Value {
        self.client.mutate(call, "messages { id subject seen flagged keywords mailbox { name } } removedIds mailboxes { name totalCount unreadCount }").await
    }

    /// Returns once the inbox is watched.
    pub async fn watch(&self) -> Socket {
        let mut socket = listen(&self.client, "after: null").await;
        assert_eq!(event(&mut socket).await["arrived"], json!([]));
        socket
    }
}

pub async fn listen(client: &Client, arguments: &str) -> Socket {
    let mut socket = Socket::signed_in(client).await;
    let query = format!(
        "subscription {{ inboxChanges({arguments}) {{ cursor reset folder: mailbox {{ name }} mailbox {{ totalCount unreadCount }} arrived {{ subject excerpt }} }} }}"
    );
    socket.send(json!({ "type": "subscribe", "id": "1", "payload": { "query": query } })).await;
    socket
}

pub async fn event(socket: &mut Socket) -> Value {
    let mut message = socket.next().await;
    assert!(message["type"] == "next" && message["payload"]["errors"].is_null(), "{message}");
    message["payload"]["data"]["inboxChanges"].take()
}

/// Waits for the counts, and returns the subjects of what arrived until then.
pub async fn arrived_until(socket: &mut Socket, total: u32, unread: u32) -> Vec<String> {
    let mut subjects = Vec::new();
    loop {
        let change = event(socket).await;
        subjects.extend(pluck(&change["arrived"], "subject").into_iter().map(str::to_owned));
        if change["mailbox"] == json!({ "totalCount": total, "unreadCount": unread }) {
            return subjects;
        }
    }
}

pub async fn fetch(link: &Value) -> Vec<u8> {
    crate::support::http()
        .get(text(link))
        .send()
        .await
        .unwrap()
        .error_for_status()
        .unwrap()
        .bytes()
        .await
        .unwrap()
        .into()
}

/// A newsletter with a picture, a PDF that is marked inline, and an attached mail without a name.
pub fn rich_mail(headers: &str) -> String {
    let body = "--m\nContent-Type: multipart/related; boundary=r\n\n--r\nContent-Type: text/html; charset=iso-8859-1\nContent-Transfer-Encoding: quoted-printable\n\n\
        <style>p { color: teal }</style><p onclick=3D'x()'>Gr=FC=DFe</p><img src=3D'cid:a@b'><img src=3D'https://far.example/seen'><script>x()</script>\n\
        --r\nContent-Type: image/png\nContent-ID: < a@b >\nContent-Transfer-Encoding: base64\n\ncGljdHVyZQ==\n--r--\n\
        --m\nContent-Type: application/pdf\nContent-Disposition: inline; filename*0*=utf-8''%C3; filename*1*=%BC.pdf\nContent-Transfer-Encoding: base64\n\nJVA=\nREY=\n\
        --m\nContent-Type: message/rfc822\n\nSubject: Inner\n\nHello\n--m--";
    mail(
        "=?utf-8?q?Gr=C3?= =?utf-8?q?=BC=C3=9Fe?=",
        &format!("{headers}MIME-Version: 1.0\nContent-Type: multipart/mixed; boundary=m\n"),
        body,
    )
}
