//! Sorts without their refinements, and the coercions between them.

use std::fmt;
use std::rc::Rc;

use crate::lang::syntax::ast::BaseSort;
use crate::lang::term::Contract;

/// A sort variable or a data type. Two with one name are still different.
#[derive(Clone)]
pub(super) struct Symbol(Rc<str>);

impl Symbol {
    pub fn new(name: &str) -> Self {
        Self(name.into())
    }
}

impl PartialEq for Symbol {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

#[derive(Clone)]
pub(super) enum Sort {
    Base(BaseSort),
    Variable(Symbol),
    Data(Symbol, Rc<[Sort]>),
    Pair(Rc<[Sort; 2]>),
    Function(Rc<[Sort; 2]>),
    Forall(Symbol, Rc<Sort>),
}

impl Sort {
    pub fn pair(first: Self, second: Self) -> Self {
        Self::Pair(Rc::new([first, second]))
    }

    pub fn function(argument: Self, result: Self) -> Self {
        Self::Function(Rc::new([argument, result]))
    }

    pub fn base(&self) -> Option<BaseSort> {
        match self {
            Self::Base(base) => Some(*base),
            _ => None,
        }
    }

    fn parts(&self) -> &[Self] {
        match self {
            Self::Base(_) | Self::Variable(_) => &[],
            Self::Data(_, parts) => parts,
            Self::Pair(parts) | Self::Function(parts) => &parts[..],
            Self::Forall(_, body) => std::slice::from_ref(body),
        }
    }

    /// What is left of `allowance` after paying one for each part. Shared parts pay each time.
    pub fn deduct_from(&self, allowance: usize) -> Option<usize> {
        let mut parts = self.parts().iter();
        parts.try_fold(allowance.checked_sub(1)?, |left, part| {
            part.deduct_from(left)
        })
    }

    /// Replaces each of `variables` by the sort at the same index.
    pub fn substitute(&self, variables: &[Symbol], sorts: &[Self]) -> Self {
        let inside = |part: &Self| part.substitute(variables, sorts);
        match self {
            Self::Base(_) => self.clone(),
            Self::Variable(symbol) => {
                let replaced = variables.iter().zip(sorts).find(|pair| pair.0 == symbol);
                replaced.map_or(self, |pair| pair.1).clone()
            }
            Self::Data(name, parts) => Self::Data(name.clone(), parts.iter().map(inside).collect()),
            Self::Pair(parts) => Self::pair(inside(&parts[0]), inside(&parts[1])),
            Self::Function(parts) => Self::function(inside(&parts[0]), inside(&parts[1])),
            Self::Forall(symbol, _) if variables.contains(symbol) => self.clone(),
            Self::Forall(symbol, body) => Self::Forall(symbol.clone(), Rc::new(inside(body))),
        }
    }

    pub fn instantiate(&self, variable: &Symbol, sort: Self) -> Self {
        self.substitute(std::slice::from_ref(variable), &[sort])
    }

    pub fn coerces_to(&self, wanted: &Self) -> bool {
        use BaseSort::{Aregexp, Canonizer, Char, Lens, Regexp, String};
        let by_parts = || {
            let mut pairs = self.parts().iter().zip(wanted.parts());
            pairs.all(|(found, wanted)| found.coerces_to(wanted))
        };
        match (self, wanted) {
            (Self::Base(Char), Self::Base(String | Regexp | Lens))
            | (Self::Base(String), Self::Base(Regexp | Lens))
            | (Self::Base(Regexp), Self::Base(Lens))
            | (Self::Base(Canonizer), Self::Base(Regexp))
            | (Self::Base(Char | String | Regexp), Self::Base(Aregexp | Canonizer)) => true,
            (Self::Base(found), Self::Base(wanted)) => found == wanted,
            (Self::Variable(found), Self::Variable(wanted)) => found == wanted,
            (Self::Data(found, _), Self::Data(wanted, _)) => found == wanted && by_parts(),
            (Self::Pair(_), Self::Pair(_)) => by_parts(),
            (Self::Function(found), Self::Function(wanted)) => {
                wanted[0].coerces_to(&found[0]) && found[1].coerces_to(&wanted[1])
            }
            (Self::Forall(ours, found), Self::Forall(theirs, wanted)) => {
                let fresh = Self::Variable(Symbol::new(&ours.0));
                let found = found.instantiate(ours, fresh.clone());
                found.coerces_to(&wanted.instantiate(theirs, fresh))
            }
            _ => false,
        }
    }

    /// What turns each canonizer in a value into its loose type, where `wanted` has a regexp. It
    /// cannot wait until the value is used, since a regexp may be used as a canonizer again.
    pub fn loosening_to(&self, wanted: &Self) -> Contract {
        let pairs = self.parts().iter().zip(wanted.parts());
        let contract = match (self, wanted) {
            (Self::Base(BaseSort::Canonizer), Self::Base(BaseSort::Regexp)) => {
                return Contract::LooseType;
            }
            (Self::Pair(found), Self::Pair(wanted)) => Contract::Pair(Box::new(
                [0, 1].map(|half| found[half].loosening_to(&wanted[half])),
            )),
            (Self::Function(found), Self::Function(wanted)) => Contract::Function(Box::new([
                wanted[0].loosening_to(&found[0]),
                found[1].loosening_to(&wanted[1]),
            ])),
            (Self::Data(..), Self::Data(..)) => {
                let each = pairs.map(|(found, wanted)| found.loosening_to(wanted));
                Contract::Data(each.collect())
            }
            _ => return Contract::Anything,
        };
        let parts = match &contract {
            Contract::Pair(parts) | Contract::Function(parts) => &parts[..],
            Contract::Data(parts) => parts,
            _ => &[],
        };
        match parts.iter().all(Contract::is_trivial) {
            true => Contract::Anything,
            false => contract,
        }
    }

    /// How tightly the printed form holds together.
    fn precedence(&self) -> u8 {
        match self {
            Self::Forall(..) | Self::Function(_) => 0,
            Self::Pair(_) => 1,
            _ => 2,
        }
    }

    fn bracketed_below(&self, precedence: u8) -> String {
        if self.precedence() < precedence {
            format!("({self})")
        } else {
            self.to_string()
        }
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Base(base) => f.write_str(base.keyword()),
            Self::Variable(name) => f.write_str(&name.0),
            Self::Data(name, parts) => match &parts[..] {
                [] => f.write_str(&name.0),
                [only] => write!(f, "{} {}", only.bracketed_below(2), name.0),
                _ => {
                    let parts: Vec<_> = parts.iter().map(Self::to_string).collect();
                    write!(f, "({}) {}", parts.join(", "), name.0)
                }
            },
            Self::Pair(parts) => {
                let [first, second] = &**parts;
                write!(
                    f,
                    "{} * {}",
                    first.bracketed_below(1),
                    second.bracketed_below(2)
                )
            }
            Self::Function(parts) => write!(f, "{} -> {}", parts[0].bracketed_below(1), parts[1]),
            Self::Forall(variable, body) => write!(f, "forall {} => {body}", variable.0),
        }
    }
}
