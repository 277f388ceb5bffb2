//! The certificate authorities that outgoing connections trust.

use std::{path::Path, sync::Arc, time::Duration};

use anyhow::{Context, ensure};
use tokio_rustls::rustls::{
    self, CertificateError, ClientConfig, DigitallySignedStruct, RootCertStore, SignatureScheme,
    client::{
        WebPkiServerVerifier,
        danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier},
        verify_server_name,
    },
    crypto::aws_lc_rs,
    pki_types::{CertificateDer, ServerName, UnixTime, pem::PemObject},
    server::ParsedCertificate,
};

/// Trusts the system's authorities, and those in `ca_file`.
pub fn client_config(ca_file: Option<&Path>) -> anyhow::Result<ClientConfig> {
    static SYSTEM: std::sync::LazyLock<RootCertStore> = std::sync::LazyLock::new(|| {
        let mut roots = RootCertStore::empty();
        roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
        roots
    });
    let provider = Arc::new(aws_lc_rs::default_provider());
    let builder = ClientConfig::builder_with_provider(provider.clone())
        .with_safe_default_protocol_versions()?;
    let mut roots = SYSTEM.clone();
    let Some(path) = ca_file else {
        return Ok(builder.with_root_certificates(roots).with_no_client_auth());
    };
    let pem = crate::platform::settings::read_text(path)?;
    let listed: Vec<_> = CertificateDer::pem_slice_iter(pem.as_bytes()).flatten().collect();
    let (added, _) = roots.add_parsable_certificates(listed.iter().cloned());
    ensure!(added > 0, "{} holds no PEM certificate", path.display());
    let usual = WebPkiServerVerifier::builder_with_provider(roots.into(), provider).build()?;
    Ok(builder
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(AlsoListed { usual, listed }))
        .with_no_client_auth())
}

/// Also trusts a server whose own certificate is in the file. One that `openssl req -x509` made
/// calls itself an authority, which the library refuses in a server.
#[derive(Debug)]
struct AlsoListed {
    usual: Arc<WebPkiServerVerifier>,
    listed: Vec<CertificateDer<'static>>,
}

impl ServerCertVerifier for AlsoListed {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        match self.usual.verify_server_cert(certificate, intermediates, name, ocsp, now) {
            // The library has checked the dates by then.
            Err(rustls::Error::InvalidCertificate(cause))
                if self.listed.contains(certificate)
                    && (cause == CertificateError::UnknownIssuer || is_authority(&cause)) =>
            {
                match verify_server_name(&ParsedCertificate::try_from(certificate)?, name) {
                    Err(rustls::Error::InvalidCertificate(
                        CertificateError::NotValidForNameContext { presented, .. },
                    )) if presented.is_empty() && has_common_name(certificate, &name.to_str()) => {}
                    other => other?,
                }
                Ok(ServerCertVerified::assertion())
            }
            other => other,
        }
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        self.usual.verify_tls12_signature(message, certificate, signature)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        self.usual.verify_tls13_signature(message, certificate, signature)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.usual.supported_verify_schemes()
    }
}

fn is_authority(cause: &CertificateError) -> bool {
    matches!(cause, CertificateError::Other(inner) if format!("{inner:?}").contains("CaUsedAsEndEntity"))
}

/// By default `openssl req` names the host only there. In DER it is the attribute's id, a type, a length and the text.
fn has_common_name(certificate: &[u8], host: &str) -> bool {
    certificate.windows(7 + host.len()).any(|bytes| {
        bytes.starts_with(&[6, 3, 0x55, 4, 3])
            && usize::from(bytes[6]) == host.len()
            && bytes[7..].eq_ignore_ascii_case(host.as_bytes())
    })
}

/// Why a certificate was refused, as a sentence.
pub(crate) fn explain(cause: &CertificateError) -> &'static str {
    use CertificateError as Cause;
    match cause {
        Cause::UnknownIssuer => "The certificate comes from an unknown authority.",
        Cause::Expired | Cause::ExpiredContext { .. } => "The certificate has expired.",
        Cause::NotValidYet | Cause::NotValidYetContext { .. } => {
            "The certificate is not valid yet."
        }
        Cause::NotValidForName | Cause::NotValidForNameContext { .. } => {
            "The certificate is for another host name."
        }
        Cause::Revoked => "The certificate has been revoked.",
        Cause::InvalidPurpose | Cause::InvalidPurposeContext { .. } => {
            "The certificate is not meant for a server."
        }
        Cause::BadSignature => {
            "The certificate's signature does not match the authority that it names."
        }
        _ if is_authority(cause) => {
            "The certificate is self-signed, and is not among those that this site trusts."
        }
        _ => "The certificate is malformed, or of a kind that is too old to be trusted.",
    }
}

/// A client for servers that the operator named.
pub(crate) fn http_client(tls: ClientConfig) -> anyhow::Result<reqwest::Client> {
    client(tls).timeout(Duration::from_secs(15)).build().context("cannot set up the HTTP client")
}

/// As [`http_client`], with no limit on a request's time. The caller must set one.
pub(crate) fn streaming_client(tls: ClientConfig) -> anyhow::Result<reqwest::Client> {
    client(tls).build().context("cannot set up the HTTP client")
}

fn client(tls: ClientConfig) -> reqwest::ClientBuilder {
    reqwest::Client::builder()
        .tls_backend_preconfigured(tls)
        .redirect(reqwest::redirect::Policy::none())
        .connect_timeout(Duration::from_secs(5))
        .user_agent(concat!("postern/", env!("CARGO_PKG_VERSION")))
}
