//! What an action keeps in the database. It is encrypted, as it can name folders and what was searched for.

use entity::{bulk_action, bulk_slice};
use secrecy::ExposeSecret;
use serde::{Serialize, de::DeserializeOwned};

use super::{Order, work::Work};
use crate::{
    kernel::{Kernel, encrypted_columns::EncryptedColumn},
    platform::error::{Error, Result, UserError},
};

fn of_action(row: &bulk_action::Model) -> String {
    format!("bulk action {} {}", row.user_id, row.id)
}

fn of_slice(row: &bulk_slice::Model) -> String {
    format!("bulk slice {} {}", row.user_id, row.id)
}

pub(in crate::domain::mail) fn encrypted_columns() -> Vec<EncryptedColumn> {
    vec![
        EncryptedColumn::of::<bulk_action::Entity>(bulk_action::Column::Problems, of_action, false),
        EncryptedColumn::of::<bulk_action::Entity>(bulk_action::Column::Order, of_action, true),
        EncryptedColumn::of::<bulk_slice::Entity>(bulk_slice::Column::Work, of_slice, true),
    ]
}

fn encrypt(kernel: &Kernel, value: &impl Serialize, context: &str) -> Result<Option<Vec<u8>>> {
    kernel
        .keyring
        .encrypt(&serde_json::to_string(value).map_err(Error::internal)?.into(), context)
        .map(Some)
}

fn decrypt<T: DeserializeOwned>(kernel: &Kernel, bytes: Option<&[u8]>, context: &str) -> Result<T> {
    serde_json::from_str(
        kernel.keyring.decrypt(bytes.unwrap_or_default(), context)?.expose_secret(),
    )
    .map_err(Error::internal)
}

pub(super) fn order(kernel: &Kernel, row: &bulk_action::Model) -> Result<Order> {
    decrypt(kernel, row.order.as_deref(), &of_action(row))
}

pub(super) fn set_order(
    kernel: &Kernel,
    row: &mut bulk_action::Model,
    order: &Order,
) -> Result<()> {
    row.order = encrypt(kernel, order, &of_action(row))?;
    Ok(())
}

pub(super) fn problems(kernel: &Kernel, row: &bulk_action::Model) -> Result<Vec<UserError>> {
    row.problems
        .as_deref()
        .map_or(Ok(Vec::new()), |bytes| decrypt(kernel, Some(bytes), &of_action(row)))
}

/// One entry a reason, whose `count` says for how many messages it holds.
pub(super) fn add_problems(
    kernel: &Kernel,
    row: &mut bulk_action::Model,
    new: Vec<(UserError, usize)>,
) -> Result<()> {
    if new.is_empty() {
        return Ok(());
    }
    let mut all = problems(kernel, row)?;
    for (mut problem, count) in new {
        let earlier = all
            .iter()
            .position(|other| other.reason.name == problem.reason.name)
            .map(|at| all.remove(at));
        let earlier =
            earlier.and_then(|earlier| earlier.reason.values.get("count")?.as_u64()).unwrap_or(0);
        problem.reason.values.insert("count".to_owned(), (earlier + count as u64).into());
        all.push(problem);
    }
    row.problems = encrypt(kernel, &all, &of_action(row))?;
    Ok(())
}

pub(super) fn work(kernel: &Kernel, row: &bulk_slice::Model) -> Result<Work> {
    decrypt(kernel, row.work.as_deref(), &of_slice(row))
}

pub(super) fn set_work(kernel: &Kernel, row: &mut bulk_slice::Model, work: &Work) -> Result<()> {
    row.work = encrypt(kernel, work, &of_slice(row))?;
    Ok(())
}
