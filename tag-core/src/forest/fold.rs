//! Folding any tree bottom-up, without recursion.

/// The values of a node's children during a fold, in order.
#[derive(Debug)]
pub struct Children<'a, T>(pub(super) std::vec::Drain<'a, T>);

impl<T> Iterator for Children<'_, T> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        self.0.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl<T> DoubleEndedIterator for Children<'_, T> {
    fn next_back(&mut self) -> Option<T> {
        self.0.next_back()
    }
}

impl<T> ExactSizeIterator for Children<'_, T> {}

/// `next_child` gives the child at or after a cursor, which starts at 0, and moves the cursor on. A spliced
/// node gets no value, and its children count as its parent's.
#[inline]
pub(super) fn fold_tree<N: Copy, T>(
    root: N,
    next_child: impl Fn(N, &mut u32) -> Option<N>,
    is_spliced: impl Fn(N) -> bool,
    mut build: impl FnMut(N, Children<'_, T>) -> T,
) -> T {
    let (mut values, mut ancestors) = (Vec::new(), Vec::new());
    let (mut node, mut cursor, mut first_value) = (root, 0, 0);
    loop {
        if let Some(child) = next_child(node, &mut cursor) {
            ancestors.push((node, cursor, first_value));
            (node, cursor, first_value) = (child, 0, values.len() as u32);
            continue;
        }
        let Some(parent) = ancestors.pop() else { return build(node, Children(values.drain(..))) };
        if !is_spliced(node) {
            let value = build(node, Children(values.drain(first_value as usize..)));
            values.push(value);
        }
        (node, cursor, first_value) = parent;
    }
}
