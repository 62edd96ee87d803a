//! One connection to the server. It has a runtime of its own, so that every wait has a time limit
//! that holds even when the server is frozen.

use std::{error::Error as _, future::poll_fn, io, pin::pin, sync::Arc, time::Duration};

use futures_util::StreamExt;
use tokio::{
    io::{AsyncRead, AsyncWrite},
    runtime::{self, Runtime},
    sync::Notify,
    time::timeout,
};
use tokio_postgres::{
    AsyncMessage, Client, Config, Connection, NoTls, SimpleQueryMessage, Socket,
    error::{Severity, SqlState},
};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::{
    server::{Role, Server, Transport},
    values,
};
use crate::{
    desk::database::{Row, Value},
    tls,
};

/// The longest silence of the server. A long answer may take longer, as long as its rows keep coming.
const TIME_LIMIT: Duration = Duration::from_secs(4);
/// This leaves time to try the next address of a host whose first one does not answer.
const TIME_TO_REACH: Duration = Duration::from_secs(2);
const CA_SETTING: &str = "desk.ca_file";

pub enum Failure {
    /// No answer came within this time.
    Silent(Duration),
    Locked,
    /// The connection has ended.
    Broken(String),
    Refused(String),
}

pub struct Answer {
    pub rows: Vec<Row>,
    pub changed_rows: usize,
}

pub struct Session {
    client: Client,
    /// Signalled by a NOTIFY, and by the end of the connection.
    news: Arc<Notify>,
    driver: Driver,
}

struct Driver {
    /// Taken only when the driver is dropped.
    runtime: Option<Runtime>,
    password: Option<String>,
}

impl Session {
    /// Tries the hosts in turn, each under its own time limit.
    pub fn open(server: &Server) -> Result<Self, Failure> {
        Self::open_with(server, |_| {})
    }

    /// The same, with further settings for each host.
    pub fn open_with(server: &Server, adjust: impl Fn(&mut Config)) -> Result<Self, Failure> {
        let mut failure = None;
        for host in &server.hosts {
            let mut config = host.clone();
            adjust(&mut config);
            match Self::open_host(server, config).and_then(|session| session.in_role(server.role)) {
                Ok(session) => return Ok(session),
                // Whatever a server has said tells more than another's silence.
                Err(Failure::Silent(_)) if failure.is_some() => {}
                Err(latest) => failure = Some(latest),
            }
        }
        Err(failure.unwrap_or_else(|| Failure::Refused("no host is named".into())))
    }

    fn in_role(self, role: Role) -> Result<Self, Failure> {
        let (test, otherwise) = match role {
            Role::Any => return Ok(self),
            Role::Primary => ("NOT pg_is_in_recovery()", "a standby"),
            Role::Standby => ("pg_is_in_recovery()", "not a standby"),
            Role::ReadWrite => (
                "current_setting('transaction_read_only') = 'off'",
                "read-only",
            ),
            Role::ReadOnly => (
                "current_setting('transaction_read_only') = 'on'",
                "not read-only",
            ),
        };
        match self.run_script(&format!("SELECT {test}"))?.as_deref() {
            Some("t") => Ok(self),
            _ => Err(Failure::Broken(format!(
                "the server is {otherwise}, against target_session_attrs"
            ))),
        }
    }

    fn open_host(server: &Server, mut config: Config) -> Result<Self, Failure> {
        let password = server.password.get().map_err(Failure::Refused)?;
        config.connect_timeout(server.connect_timeout.unwrap_or(TIME_TO_REACH));
        if let Some(password) = &password {
            config.password(password);
        }
        let mut encryption = None;
        if server.transport == Transport::VerifiedTls {
            let trust =
                tls::client_config_for(server.tls_versions, server.ca_file.as_deref(), CA_SETTING)
                    .map_err(Failure::Refused)?;
            encryption = Some(MakeRustlsConnect::new(trust));
        }
        let runtime = runtime::Builder::new_current_thread().enable_all().build();
        let runtime = runtime.map_err(|error| Failure::Refused(error.to_string()))?;
        let driver = Driver {
            runtime: Some(runtime),
            password,
        };
        let news = Arc::new(Notify::new());
        let connecting = async {
            match encryption {
                Some(encryption) => {
                    let (client, connection) = config.connect(encryption).await?;
                    tokio::spawn(carry_messages(connection, Arc::clone(&news)));
                    Ok(client)
                }
                None => {
                    let (client, connection) = config.connect(NoTls).await?;
                    tokio::spawn(carry_messages(connection, Arc::clone(&news)));
                    Ok(client)
                }
            }
        };
        let client = driver.run(driver.limited_to(
            server.connect_timeout.unwrap_or(TIME_LIMIT),
            async {
                connecting
                    .await
                    .inspect_err(|error: &tokio_postgres::Error| {
                        if is_wrong_password(error) {
                            server.password.note_refusal();
                        }
                    })
            },
        ))?;
        Ok(Self {
            client,
            news,
            driver,
        })
    }

    /// Runs one statement in one round trip.
    pub fn ask(&self, sql: &str, parameters: &[Value]) -> Result<Answer, Failure> {
        let driver = &self.driver;
        let parameters = parameters.iter().map(values::to_parameter);
        driver.run(async {
            let mut stream = pin!(
                driver
                    .limited(self.client.query_typed_raw(sql, parameters))
                    .await?
            );
            let mut rows = Vec::new();
            while let Some(row) = driver
                .limited(async { stream.next().await.transpose() })
                .await?
            {
                let row = values::from_row(&row);
                rows.push(row.map_err(|error| Failure::Refused(driver.explain(&error)))?);
            }
            let changed_rows = stream.rows_affected().unwrap_or(0) as usize;
            Ok(Answer { rows, changed_rows })
        })
    }

    /// Runs several statements in one round trip, and gives the first value of the last row.
    pub fn run_script(&self, sql: &str) -> Result<Option<String>, Failure> {
        let messages = self
            .driver
            .run(self.driver.limited(self.client.simple_query(sql)))?;
        let mut value = None;
        for message in messages {
            if let SimpleQueryMessage::Row(row) = message {
                value = row.try_get(0).ok().flatten().map(str::to_owned);
            }
        }
        Ok(value)
    }

    /// Says whether a NOTIFY came, or the connection ended, within `longest_wait`.
    pub fn wait_for_news(&self, longest_wait: Duration) -> bool {
        let waiting = async {
            timeout(longest_wait, self.news.notified())
                .await
                .map_err(|_| Failure::Silent(longest_wait))
        };
        self.driver.run(waiting).is_ok()
    }

    pub fn is_closed(&self) -> bool {
        self.client.is_closed()
    }
}

impl Driver {
    fn run<T>(&self, work: impl Future<Output = Result<T, Failure>>) -> Result<T, Failure> {
        match &self.runtime {
            Some(runtime) => runtime.block_on(work),
            None => Err(Failure::Broken("the connection is closed".into())),
        }
    }

    async fn limited<T>(
        &self,
        step: impl Future<Output = Result<T, tokio_postgres::Error>>,
    ) -> Result<T, Failure> {
        self.limited_to(TIME_LIMIT, step).await
    }

    async fn limited_to<T>(
        &self,
        limit: Duration,
        step: impl Future<Output = Result<T, tokio_postgres::Error>>,
    ) -> Result<T, Failure> {
        let outcome = timeout(limit, step)
            .await
            .map_err(|_| Failure::Silent(limit))?;
        outcome.map_err(|error| {
            let words = self.explain(&error);
            match error.as_db_error() {
                Some(said) if *said.code() == SqlState::LOCK_NOT_AVAILABLE => Failure::Locked,
                Some(said) if said.parsed_severity() == Some(Severity::Error) => {
                    Failure::Refused(words)
                }
                _ => Failure::Broken(words),
            }
        })
    }

    fn explain(&self, error: &tokio_postgres::Error) -> String {
        let words = match (error.as_db_error(), error.source()) {
            (Some(said), _) => said.message().to_owned(),
            (None, Some(cause)) => match cause.downcast_ref::<io::Error>() {
                Some(cause) => format!("{error}: {}", tls::explain(cause, CA_SETTING)),
                None if cause.to_string() == "password missing" => {
                    "it asks for a password; set desk.password_command".to_owned()
                }
                None => format!("{error}: {cause}"),
            },
            (None, None) => error.to_string(),
        };
        match &self.password {
            Some(password) if !password.is_empty() => words.replace(password, "[password]"),
            _ => words,
        }
    }
}

impl Drop for Driver {
    /// Merely dropping the runtime would wait for a name look-up that hangs.
    fn drop(&mut self) {
        if let Some(runtime) = self.runtime.take() {
            runtime.shutdown_background();
        }
    }
}

/// PgBouncer has one code, 08P01, for all that it refuses.
fn is_wrong_password(error: &tokio_postgres::Error) -> bool {
    error.as_db_error().is_some_and(|said| {
        *said.code() == SqlState::INVALID_PASSWORD
            || (*said.code() == SqlState::PROTOCOL_VIOLATION
                && said.message().to_lowercase().contains("auth"))
    })
}

async fn carry_messages<Encrypted: AsyncRead + AsyncWrite + Unpin>(
    mut connection: Connection<Socket, Encrypted>,
    news: Arc<Notify>,
) {
    while let Some(Ok(message)) = poll_fn(|context| connection.poll_message(context)).await {
        if matches!(message, AsyncMessage::Notification(_)) {
            news.notify_one();
        }
    }
    news.notify_one();
}
