//! Lists. With no recursion in the language, every loop comes down to one of these.

use super::{Machine, Primitive, Value, primitive};
use crate::lang::error::Result;

pub(super) const TABLE: &[Primitive] = &[
    primitive("fold_left", 5, fold_left),
    primitive("mk_seq", 1, sequence),
    primitive("permutations", 1, permutations),
    primitive("sort", 3, sort),
];

fn fold_left(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let mut elements = machine.list(arguments[4])?.into_iter();
    elements.try_fold(arguments[3], |so_far, element| {
        let step = machine.call(arguments[2], so_far)?;
        machine.call(step, element)
    })
}

fn sequence(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let length = machine.count(arguments[0])?;
    machine.spend(length)?;
    machine.new_list((0..).take(length).map(Value::Int).collect())
}

/// Puts each number in turn at every place of every order so far, and keeps the identity first.
fn permutations(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let mut orders = vec![Vec::new()];
    for size in 0..machine.count(arguments[0])? {
        machine.spend(orders.len() * (size + 1) * (size + 1))?;
        let longer = orders.iter().flat_map(|order| {
            (0..=size).map(move |place| {
                [&order[..place], &[Value::Int(size as i64)], &order[place..]].concat()
            })
        });
        orders = longer.collect();
        orders[..=size].rotate_right(1);
    }
    let lists = orders.into_iter().map(|order| machine.new_list(order));
    let lists = lists.collect::<Result<_>>()?;
    machine.new_list(lists)
}

fn sort(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let elements = machine.list(arguments[2])?;
    let sorted = merge_sort(machine, arguments[1], &elements)?;
    machine.new_list(sorted)
}

/// The library's sorts cannot stop at an error, and may panic if the order is inconsistent.
fn merge_sort(machine: &mut Machine, compare: Value, elements: &[Value]) -> Result<Vec<Value>> {
    if elements.len() < 2 {
        return Ok(elements.to_vec());
    }
    let (left, right) = elements.split_at(elements.len() / 2);
    let (left, right) = (
        merge_sort(machine, compare, left)?,
        merge_sort(machine, compare, right)?,
    );
    let (mut left, mut right) = (&left[..], &right[..]);
    let mut merged = Vec::with_capacity(elements.len());
    while let (Some(&earlier), Some(&later)) = (left.first(), right.first()) {
        let partial = machine.call(compare, earlier)?;
        let order = machine.call(partial, later)?;
        let least = if machine.int(order)? > 0 {
            &mut right
        } else {
            &mut left
        };
        merged.extend(least.split_off_first());
    }
    merged.extend(left.iter().chain(right));
    Ok(merged)
}
