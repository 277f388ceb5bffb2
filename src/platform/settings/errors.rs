//! Gathering every fault in the settings, so that an operator can fix them in one go.

use std::fmt;

#[derive(Debug, Default)]
pub struct Faults(pub Vec<String>);

impl Faults {
    /// Notes the fault, or the several that it may be, unless another part has met it already.
    pub fn note<T>(&mut self, result: anyhow::Result<T>) -> Option<T> {
        let found = match result {
            Ok(value) => return Some(value),
            Err(error) => error
                .downcast::<Self>()
                .map_or_else(|one| vec![format!("{one:#}")], |several| several.0),
        };
        for fault in found {
            if !self.0.iter().any(|known| fault.ends_with(known.as_str())) {
                self.0.push(fault);
            }
        }
        None
    }
}

impl fmt::Display for Faults {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.join("\nand: "))
    }
}

impl std::error::Error for Faults {}
