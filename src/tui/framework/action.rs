//! Named actions. Each screen declares its own with [`actions!`], and keys, hints, help, `:` and the key reference all
//! come from those declarations.

#[derive(Debug)]
pub struct Spec {
    /// A public interface: users' configs bind keys to it.
    pub name: &'static str,
    /// The default keys, with spaces between them.
    pub keys: &'static str,
    pub description: &'static str,
}

/// Which other actions a key must not also be given to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeySpace {
    /// All the groups that are active on the list together.
    List,
    /// Only the group's own.
    Own,
}

/// Actions that apply in the same places. A screen names the groups that are active on it.
#[derive(Debug)]
pub struct Group {
    /// Its heading on the help page.
    pub title: &'static str,
    pub key_space: KeySpace,
    pub specs: &'static [Spec],
}

impl Group {
    pub fn actions(&'static self) -> impl Iterator<Item = Action> {
        self.specs
            .iter()
            .map(move |spec| Action { group: self, spec })
    }
}

impl PartialEq for Group {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

/// An action of any screen.
#[derive(Clone, Copy, Debug)]
pub struct Action {
    pub group: &'static Group,
    pub spec: &'static Spec,
}

impl PartialEq for Action {
    fn eq(&self, other: &Self) -> bool {
        self.spec.name == other.spec.name
    }
}

impl Action {
    /// The same action as a variant of one screen's enum, if it is one of those.
    pub fn of<T: ActionSet>(self) -> Option<T> {
        T::ALL
            .iter()
            .copied()
            .find(|&candidate| candidate.into() == self)
    }
}

/// An enum that [`actions!`] has made.
pub trait ActionSet: Copy + Into<Action> + 'static {
    const ALL: &[Self];

    fn group() -> &'static Group;
}

/// An action to perform, whether it came from a key, from `:`, or as the answer to a prompt or a menu.
#[derive(Clone, Debug)]
pub struct Command {
    pub action: Action,
    /// Empty if there is none.
    pub argument: String,
    /// Whether it answers a prompt or a menu, and so is about what was selected when that was opened.
    pub is_answer: bool,
}

impl Command {
    pub fn new(action: impl Into<Action>) -> Self {
        Self {
            action: action.into(),
            argument: String::new(),
            is_answer: false,
        }
    }

    pub fn answer(action: Action, argument: &str) -> Self {
        Self {
            action,
            argument: argument.to_owned(),
            is_answer: true,
        }
    }
}

/// Declares an enum of actions. Each line has the variant, its name, its default keys and its description.
macro_rules! actions {
    (
        $(#[$doc:meta])*
        pub enum $set:ident: $title:literal, $key_space:ident {
            $($variant:ident $name:literal $keys:literal $description:literal;)*
        }
    ) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $set {
            $($variant,)*
        }

        impl $crate::tui::framework::action::ActionSet for $set {
            const ALL: &[Self] = &[$(Self::$variant,)*];

            fn group() -> &'static $crate::tui::framework::action::Group {
                use $crate::tui::framework::action::{Group, KeySpace, Spec};
                static GROUP: Group = Group {
                    title: $title,
                    key_space: KeySpace::$key_space,
                    specs: &[$(Spec { name: $name, keys: $keys, description: $description },)*],
                };
                &GROUP
            }
        }

        impl From<$set> for $crate::tui::framework::action::Action {
            fn from(action: $set) -> Self {
                let group = <$set as $crate::tui::framework::action::ActionSet>::group();
                Self { group, spec: &group.specs[action as usize] }
            }
        }
    };
}

pub(crate) use actions;
