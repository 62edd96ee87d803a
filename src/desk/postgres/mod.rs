//! The desk on a PostgreSQL server, which several hosts can share.

mod listener;
mod password;
mod server;
mod session;
mod store;
mod url;
mod values;

pub use self::{
    listener::Listener,
    server::{Server, Transport},
    store::Postgres,
};
