//! The desk on a PostgreSQL server, which several hosts can share.

mod conninfo;
mod listener;
mod password;
mod server;
mod session;
mod store;
mod values;

pub use self::{
    conninfo::has_keywords,
    listener::Listener,
    server::{Server, Transport},
    store::Postgres,
};
