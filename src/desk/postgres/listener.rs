//! Hears of other programs' commits, on a connection and a thread of its own.

use std::{
    sync::{Arc, Condvar, Mutex, Once, PoisonError, Weak},
    thread,
    time::Duration,
};

use super::{
    server::Server,
    session::{Failure, Session},
};

pub const CHANNEL: &str = "arfdesk";
const PAUSE_BEFORE_RECONNECTING: Duration = Duration::from_secs(1);
/// A quiet connection is tested this often, since a dead one is just as quiet.
const QUIET_TIME: Duration = Duration::from_secs(5);

pub struct Listener {
    server: Arc<Server>,
    bell: Arc<Bell>,
    start: Once,
}

#[derive(Default)]
struct Bell {
    rings: Mutex<Rings>,
    rung: Condvar,
}

#[derive(Default)]
struct Rings {
    total: u64,
    answered: u64,
}

impl Listener {
    /// Connects only once somebody waits.
    pub fn new(server: Arc<Server>) -> Self {
        Self {
            server,
            bell: Arc::default(),
            start: Once::new(),
        }
    }

    /// Returns at once if there was news since the last wait ended.
    pub fn wait(&self, longest_wait: Duration) {
        self.start.call_once(|| {
            let server = Arc::clone(&self.server);
            let bell = Arc::downgrade(&self.bell);
            thread::spawn(move || keep_listening(&server, &bell));
        });
        let rings = self
            .bell
            .rings
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let answered = rings.answered;
        let waited = self
            .bell
            .rung
            .wait_timeout_while(rings, longest_wait, |rings| rings.total == answered);
        let (mut rings, _) = waited.unwrap_or_else(PoisonError::into_inner);
        rings.answered = rings.total;
    }
}

/// Ends when the listener is gone. A failure is not reported here, since the next read meets it too.
fn keep_listening(server: &Server, bell: &Weak<Bell>) {
    while bell.strong_count() > 0 {
        let session = open_unpooled(server);
        if matches!(session, Ok(None)) {
            return;
        }
        if let Ok(Some(session)) = session
            && session.run_script(&format!("LISTEN {CHANNEL}")).is_ok()
        {
            // Anything may have been written while nobody listened.
            ring(bell);
            while bell.strong_count() > 0 && !session.is_closed() {
                if session.wait_for_news(QUIET_TIME) {
                    ring(bell);
                } else if session.run_script("SELECT 1").is_err() {
                    ring(bell);
                    break;
                }
            }
        }
        thread::sleep(PAUSE_BEFORE_RECONNECTING);
    }
}

/// `None` behind a pooler, where a LISTEN would stay with a session that other programs get next. Then the desk's
/// readers only poll. A pooler refuses a setting that it does not know, or does not pass it on.
fn open_unpooled(server: &Server) -> Result<Option<Session>, Failure> {
    let opened = Session::open_with(server, |config| {
        let options = format!(
            "{} -c arfdesk.listener=on",
            config.get_options().unwrap_or_default()
        );
        config.options(options.trim());
    });
    let session = match opened {
        Err(Failure::Broken(words)) if words.contains("startup parameter") => return Ok(None),
        opened => opened?,
    };
    let setting = session.run_script("SELECT current_setting('arfdesk.listener', true)")?;
    Ok((setting.as_deref() == Some("on")).then_some(session))
}

fn ring(bell: &Weak<Bell>) {
    if let Some(bell) = bell.upgrade() {
        bell.rings
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .total += 1;
        bell.rung.notify_all();
    }
}
