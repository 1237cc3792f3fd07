//! Every record of a merge once, with its node in each version that has it.

use rustc_hash::FxHashMap;

use super::version::{Node, Version};
use crate::lens::Partner;
use crate::records::Id;

pub(super) const BASE: usize = 0;
pub(super) const MINE: usize = 1;
pub(super) const THEIRS: usize = 2;

/// Record 0 is the whole text.
pub(super) struct Register {
    nodes: Vec<[Partner; 3]>,
    /// For each version, the record that each of its nodes is.
    pub records: [Vec<u32>; 3],
}

impl Register {
    /// Records are known by their ids. Failing that, they are one record if they have the same parent
    /// and key: one that they seem to have deleted and one that they added, or two that both added,
    /// unless mine `stays_apart`.
    pub fn of(versions: &[Version; 3], stays_apart: impl Fn(Id) -> bool) -> Self {
        let mut register = Self {
            nodes: vec![[Some(0).into(); 3]],
            records: [(); 3].map(|()| vec![0]),
        };
        let mut known: FxHashMap<Id, u32> = FxHashMap::default();
        for (side, rival) in [(BASE, BASE), (THEIRS, BASE), (MINE, THEIRS)] {
            let name = |register: &Self, side: usize, node: &Node| {
                let key = if node.key == 0 && rival == BASE {
                    node.hash
                } else {
                    node.key
                };
                (key != 0).then(|| (register.records[side][node.parent as usize], node.tag, key))
            };
            let nodes = &versions[side].nodes[1..];
            let same: Vec<Partner> = nodes
                .iter()
                .map(|node| known.get(&node.id).map(|&record| record as usize).into())
                .collect();
            let mut is_free = vec![true; register.len()];
            same.iter()
                .filter_map(|record| record.get())
                .for_each(|record| is_free[record] = false);
            let mut namesakes: FxHashMap<_, Vec<u32>> = FxHashMap::default();
            for (node, &record) in versions[rival]
                .nodes
                .iter()
                .zip(&register.records[rival])
                .skip(1)
                .rev()
            {
                if is_free[record as usize]
                    && (side == THEIRS || register.node(record, BASE).is_none())
                {
                    name(&register, rival, node)
                        .into_iter()
                        .for_each(|name| namesakes.entry(name).or_default().push(record));
                }
            }
            for ((number, node), same) in (1..).zip(nodes).zip(same) {
                let same = same
                    .get()
                    .map(|record| record as u32)
                    .filter(|&record| register.node(record, side).is_none());
                let record = same
                    .or_else(|| {
                        namesakes
                            .get_mut(&name(&register, side, node)?)?
                            .pop_if(|_| side != MINE || !stays_apart(node.id))
                    })
                    .unwrap_or_else(|| {
                        register.nodes.push([Partner::NONE; 3]);
                        register.len() as u32 - 1
                    });
                if side != MINE {
                    known.entry(node.id).or_insert(record);
                }
                register.nodes[record as usize][side] = Some(number).into();
                register.records[side].push(record);
            }
        }
        register
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn node(&self, record: u32, side: usize) -> Option<usize> {
        self.nodes[record as usize][side].get()
    }
}
