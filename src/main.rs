//! The `arfdesk` binary.

fn main() -> std::process::ExitCode {
    arfdesk::run()
}
