//! Many short lists in one vector: linked ones that grow, and runs that are finished.

use std::marker::PhantomData;
use std::ops::Range;

use super::NONE;

/// A list in some [`Lists`]. A copy keeps seeing the elements that the list had then.
#[derive(Debug)]
pub(crate) struct List<T>(u32, PhantomData<T>);

impl<T> Clone for List<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for List<T> {}

impl<T> Default for List<T> {
    fn default() -> Self {
        Self(NONE, PhantomData)
    }
}

impl<T> List<T> {
    #[inline]
    pub(crate) fn is_empty(self) -> bool {
        self.0 == NONE
    }
}

/// The cells of linked lists, newest element first.
#[derive(Debug)]
pub(crate) struct Lists<T>(Vec<(T, List<T>)>);

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Copy> Lists<T> {
    #[inline]
    pub(crate) fn push(&mut self, list: &mut List<T>, element: T) {
        let rest = std::mem::replace(list, List(self.0.len() as u32, PhantomData));
        self.0.push((element, rest));
    }

    /// Takes the first element off `list`. Unlike an iterator, it lets the caller push between two steps.
    #[inline]
    pub(crate) fn next(&self, list: &mut List<T>) -> Option<T> {
        let &(element, rest) = self.0.get(list.0 as usize)?;
        *list = rest;
        Some(element)
    }

    pub(crate) fn iter(&self, mut list: List<T>) -> impl Iterator<Item = T> {
        std::iter::from_fn(move || self.next(&mut list))
    }

    pub(crate) fn clear(&mut self) {
        self.0.clear();
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.0)
    }
}

/// Elements that lie side by side in a vector of `T`.
#[derive(Debug)]
pub(crate) struct Run<T> {
    start: u32,
    end: u32,
    element: PhantomData<T>,
}

impl<T> Clone for Run<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Run<T> {}

impl<T> Default for Run<T> {
    fn default() -> Self {
        Self::new(0..0)
    }
}

impl<T> Run<T> {
    #[inline]
    pub(crate) fn new(indices: Range<usize>) -> Self {
        Self { start: indices.start as u32, end: indices.end as u32, element: PhantomData }
    }

    /// The elements of `vector` from `start` on.
    #[inline]
    pub(crate) fn since(start: usize, vector: &[T]) -> Self {
        Self::new(start..vector.len())
    }

    #[inline]
    pub(crate) fn indices(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    #[inline]
    pub(crate) fn of(self, vector: &[T]) -> &[T] {
        &vector[self.indices()]
    }

    #[inline]
    pub(crate) fn len(self) -> usize {
        (self.end - self.start) as usize
    }

    #[inline]
    pub(crate) fn is_empty(self) -> bool {
        self.start == self.end
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_copy_of_a_list_does_not_see_later_elements() {
        let (mut lists, mut odd, mut even) = (Lists::default(), List::default(), List::default());
        (1..5).for_each(|n| lists.push(if n % 2 == 1 { &mut odd } else { &mut even }, n));
        let earlier = odd;
        lists.push(&mut odd, 5);
        assert_eq!(
            [odd, earlier, even].map(|list| lists.iter(list).collect::<Vec<_>>()),
            [&[5, 3, 1][..], &[3, 1], &[4, 2]]
        );
    }
}
