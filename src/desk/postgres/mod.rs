//! The desk on a PostgreSQL server, which several hosts can share.
//!
//! `conninfo` splits the connection string, and a [`Server`] holds what it means: the hosts, TLS and the password. A
//! `Session` is one connection, with a time limit on every call. [`Postgres`] is the desk's `Database` over a session,
//! and the [`Listener`] has another, to hear of other hosts' writes.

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
