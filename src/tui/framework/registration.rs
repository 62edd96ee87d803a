//! What a screen tells the console about itself, in the list in `screens/mod.rs`.

use super::{
    action::{Action, Command, Group},
    screen::Context,
};

/// Actions that work while their screen is not open, such as the one that opens it.
pub struct GlobalActions {
    pub actions: Vec<Action>,
    pub reach: Reach,
    pub perform: fn(&Command, &mut Context),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// By key and by name on the list, and on a screen that stands in for it.
    List,
    /// By name on any screen.
    Anywhere,
}

pub struct Registration {
    /// All the groups that it declares.
    pub groups: Vec<&'static Group>,
    pub global: Vec<GlobalActions>,
}
