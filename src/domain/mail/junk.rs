//! The keywords from which spam filters learn.

use formats::folders::Role;

use super::Marks;

/// For a move between folders with these roles. To throw junk away is no judgement on it.
pub(super) fn marks_for(from: Option<Role>, to: Option<Role>) -> Option<Marks> {
    let [add, remove] = match (from, to) {
        (Some(Role::Junk), Some(Role::Junk | Role::Trash)) => return None,
        (Some(Role::Junk), _) => ["$NotJunk", "$Junk"],
        (_, Some(Role::Junk)) => ["$Junk", "$NotJunk"],
        _ => return None,
    };
    Some(Marks { add: vec![add.to_owned()], remove: vec![remove.to_owned()] })
}
