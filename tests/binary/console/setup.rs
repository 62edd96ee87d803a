//! A desk that knows two providers and one customer.

use crate::support::{Home, smtp::Server};

const CONTACTS: &str = "[desk]\ncontacts = \"~/contacts.csv\"\ncustomers = \"~/customers.csv\"";

pub fn desk(server: &Server) -> Home {
    let home = Home::sending_to(server.port, CONTACTS);
    home.write(
        "contacts.csv",
        "contact,networks\nabuse@isp.example,192.0.2.0/25\nabuse@other.example,192.0.2.128/25\n",
    );
    home.write(
        "customers.csv",
        "name,networks,contact\nShop,192.0.2.17,it@shop.example\n",
    );
    home
}
