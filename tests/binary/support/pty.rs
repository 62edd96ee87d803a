//! A program in a pseudo-terminal, with its screen as a terminal would show it. The benchmark uses this too.

use std::{
    io::{Read, Write},
    process::Command,
    sync::{Arc, Condvar, Mutex},
    time::Duration,
};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

pub struct Output {
    pub parser: vt100::Parser,
    pub bytes: Vec<u8>,
    /// Makes the terminal a slow one.
    pub bytes_per_second: Option<u32>,
}

pub struct Console {
    pub child: Box<dyn Child + Send + Sync>,
    pub master: Box<dyn MasterPty + Send>,
    writer: Arc<Mutex<Box<dyn Write + Send>>>,
    output: Arc<(Mutex<Output>, Condvar)>,
}

impl Console {
    pub fn start(command: &Command, cols: u16, rows: u16) -> Self {
        let pair = native_pty_system()
            .openpty(PtySize {
                rows,
                cols,
                ..PtySize::default()
            })
            .unwrap();
        let mut builder = CommandBuilder::new(command.get_program());
        builder.args(command.get_args());
        builder.env_clear();
        command
            .get_envs()
            .for_each(|(name, value)| builder.env(name, value.unwrap_or_default()));
        builder.cwd(command.get_current_dir().unwrap());
        let output = Output {
            parser: vt100::Parser::new(rows.try_into().unwrap(), cols.try_into().unwrap(), 0),
            bytes: Vec::new(),
            bytes_per_second: None,
        };
        let output = Arc::new((Mutex::new(output), Condvar::new()));
        let (mut reader, shared) = (pair.master.try_clone_reader().unwrap(), Arc::clone(&output));
        let writer = Arc::new(Mutex::new(pair.master.take_writer().unwrap()));
        let answerer = Arc::clone(&writer);
        std::thread::spawn(move || {
            let mut buffer = [0; 512];
            while let Ok(count @ 1..) = reader.read(&mut buffer) {
                let rate = shared.0.lock().unwrap().bytes_per_second;
                rate.inspect(|&rate| {
                    std::thread::sleep(Duration::from_secs_f64(count as f64 / f64::from(rate)))
                });
                let mut output = shared.0.lock().unwrap();
                output.parser.process(&buffer[..count]);
                let unseen = output.bytes.len().saturating_sub(3);
                output.bytes.extend_from_slice(&buffer[..count]);
                // A terminal answers when it is asked where its cursor is.
                if output.bytes[unseen..]
                    .windows(4)
                    .any(|bytes| bytes == b"\x1b[6n")
                {
                    let _ = answerer.lock().unwrap().write_all(b"\x1b[1;1R");
                }
                shared.1.notify_all();
            }
        });
        Self {
            child: pair.slave.spawn_command(builder).unwrap(),
            writer,
            master: pair.master,
            output,
        }
    }

    pub fn press(&mut self, keys: &str) -> &mut Self {
        self.writer
            .lock()
            .unwrap()
            .write_all(keys.as_bytes())
            .unwrap();
        self
    }

    pub fn output(&self) -> std::sync::MutexGuard<'_, Output> {
        self.output.0.lock().unwrap()
    }

    #[track_caller]
    pub fn until(&mut self, what: &str, holds: impl Fn(&Output) -> bool) -> &mut Self {
        let (output, waited) = self
            .output
            .1
            .wait_timeout_while(self.output(), Duration::from_secs(120), |output| {
                !holds(output)
            })
            .unwrap();
        let screen = waited
            .timed_out()
            .then(|| output.parser.screen().contents());
        drop(output);
        assert!(
            screen.is_none(),
            "gave up waiting for {what:?} on\n{}",
            screen.unwrap_or_default()
        );
        self
    }

    #[track_caller]
    pub fn shows(&mut self, text: &str) -> &mut Self {
        self.until(text, |output| {
            output.parser.screen().contents().contains(text)
        })
    }

    pub fn pid(&self) -> rustix::process::Pid {
        rustix::process::Pid::from_raw(self.child.process_id().unwrap().cast_signed()).unwrap()
    }
}

impl Drop for Console {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            let _ = rustix::process::kill_process(self.pid(), rustix::process::Signal::KILL);
            let _ = self.child.wait();
        }
    }
}
