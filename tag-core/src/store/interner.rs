//! Rows that are found by content.

use std::sync::Arc;

use super::{ImageReader, ImageWriter, NONE, Persist, Rows};

/// The hash is part of the format of generated code, so it cannot come from a crate that may change it.
pub(crate) trait Element: Copy + PartialEq + Default + 'static {
    fn hash(row: &[Self]) -> u32;
}

#[inline]
fn mix(hash: u64, word: u64) -> u64 {
    (hash.rotate_left(26) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl Element for u32 {
    #[inline]
    fn hash(row: &[u32]) -> u32 {
        let (pairs, rest) = row.as_chunks::<2>();
        let hash = pairs
            .iter()
            .fold(row.len() as u64, |hash, &[low, high]| mix(hash, u64::from(low) | u64::from(high) << 32));
        (mix(hash, rest.first().map_or(0, |&last| last.into())) >> 32) as u32
    }
}

impl Element for u8 {
    #[inline]
    fn hash(row: &[u8]) -> u32 {
        let (words, rest) = row.as_chunks::<8>();
        let hash = words.iter().fold(row.len() as u64, |hash, &word| mix(hash, u64::from_le_bytes(word)));
        let last = rest.iter().fold(0, |word, &byte| word << 8 | u64::from(byte));
        (mix(mix(hash, last), 0) >> 32) as u32
    }
}

/// Rows are mostly too short to pay for a call to `memcmp`.
#[inline]
fn is_same<T: Element>(a: &[T], b: &[T]) -> bool {
    a.len() == b.len() && if a.len() > 8 { a == b } else { a.iter().zip(b).all(|(a, b)| a == b) }
}

/// The slots that linear probing visits, without end.
#[inline]
fn probe(hash: u32, slots: usize) -> impl Iterator<Item = usize> {
    let first = ((u64::from(hash) * slots as u64) >> 32) as usize;
    (first..slots).chain(0..first)
}

#[derive(Clone, Debug, Default)]
struct Index {
    /// Hash and id; the id of a vacant slot is `NONE`.
    slots: Vec<(u32, u32)>,
    used: usize,
    free_ids: Vec<u32>,
}

impl Index {
    #[inline]
    fn find(&self, hash: u32, is_wanted: impl Fn(u32) -> bool) -> Option<u32> {
        for slot in probe(hash, self.slots.len()) {
            match self.slots[slot] {
                (_, NONE) => break,
                (stored, id) if stored == hash && is_wanted(id) => return Some(id),
                _ => {}
            }
        }
        None
    }

    /// `recent` has taken the last free ids.
    fn merged(index: &mut Arc<Self>, recent: Option<Arc<Self>>) -> &mut Self {
        let index = Arc::make_mut(index);
        for &(hash, id) in recent.iter().flat_map(|own| &own.slots).filter(|slot| slot.1 != NONE) {
            index.insert(hash, id);
            index.free_ids.pop();
        }
        index
    }

    fn insert(&mut self, hash: u32, id: u32) {
        if self.used * 2 >= self.slots.len() {
            self.rebuild((self.slots.len() * 2).max(16), |_| true);
        }
        self.place(hash, id);
    }

    fn place(&mut self, hash: u32, id: u32) {
        if let Some(slot) = probe(hash, self.slots.len()).find(|&slot| self.slots[slot].1 == NONE) {
            self.slots[slot] = (hash, id);
            self.used += 1;
        }
    }

    fn rebuild(&mut self, slots: usize, mut keep: impl FnMut(u32) -> bool) {
        self.used = 0;
        for (hash, id) in std::mem::replace(&mut self.slots, vec![(0, NONE); slots]) {
            if id != NONE && keep(id) {
                self.place(hash, id);
            }
        }
    }
}

/// Gives equal rows one id. Ids stay valid until a sweep frees them; static ids are never freed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Interner<T: 'static = u32> {
    rows: Rows<T>,
    /// Open addressing over the static rows: an id plus one, or 0 for a vacant slot.
    static_index: &'static [u32],
    index: Option<Arc<Index>>,
    /// What was added while a clone shared `index`, which is too large to copy for each edit.
    recent: Option<Arc<Index>>,
}

impl<T: Element> Interner<T> {
    #[inline]
    pub(crate) fn get(&self, id: u32) -> &[T] {
        self.rows.get(id)
    }

    pub(crate) fn rows(&self) -> &Rows<T> {
        &self.rows
    }

    /// One more than the highest id.
    pub(crate) fn len(&self) -> u32 {
        self.rows.len()
    }

    /// How many rows were added at run time and not swept.
    pub(crate) fn added(&self) -> usize {
        self.indices().map(|index| index.used).sum()
    }

    #[inline]
    pub(crate) fn find(&self, row: &[T]) -> Option<u32> {
        self.find_hashed(row, T::hash(row))
    }

    #[inline]
    fn find_hashed(&self, row: &[T], hash: u32) -> Option<u32> {
        for slot in probe(hash, self.static_index.len()) {
            let Some(id) = self.static_index[slot].checked_sub(1) else { break };
            if is_same(self.rows.static_row(id), row) {
                return Some(id);
            }
        }
        self.index
            .as_ref()?
            .find(hash, |id| is_same(self.rows.get(id), row))
            .or_else(|| self.recent.as_ref()?.find(hash, |id| is_same(self.rows.get(id), row)))
    }

    fn indices(&self) -> impl Iterator<Item = &Arc<Index>> {
        self.index.iter().chain(&self.recent)
    }

    pub(crate) fn intern(&mut self, row: &[T]) -> u32 {
        let hash = T::hash(row);
        self.find_hashed(row, hash).unwrap_or_else(|| {
            let (index, recent) =
                (self.index.get_or_insert_default(), self.recent.as_ref().map_or(0, |own| own.used));
            // At about the square root, copying the small index often costs as much as copying the large one seldom.
            let (id, index) = if Arc::strong_count(index) > 1 && recent * recent < index.used {
                (
                    index.free_ids.iter().nth_back(recent).copied(),
                    Arc::make_mut(self.recent.get_or_insert_default()),
                )
            } else {
                let index = Index::merged(index, self.recent.take());
                (index.free_ids.pop(), index)
            };
            let id = id.unwrap_or(self.rows.len());
            index.insert(hash, id);
            self.rows.extend(id, row);
            id
        })
    }

    /// Frees every id added at run time that `is_live` rejects.
    pub(crate) fn sweep(&mut self, is_live: impl Fn(u32) -> bool) {
        let Some(index) = &mut self.index else { return };
        let index = Index::merged(index, self.recent.take());
        let mut freed = Vec::new();
        index.rebuild(index.slots.len(), |id| {
            let live = is_live(id);
            if !live {
                self.rows.set(id, &[]);
                freed.push(id);
            }
            live
        });
        index.free_ids.extend(freed);
        // Low ids first, so that the tables indexed by them stay short.
        index.free_ids.sort_unstable_by(|a, b| b.cmp(a));
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.rows.heap_bytes()
            + self.indices().map(|index| size_of_val(index.slots.as_slice())).sum::<usize>()
    }
}

impl Interner<u8> {
    pub(crate) fn text(&self, id: u32) -> &str {
        std::str::from_utf8(self.get(id)).unwrap_or_default()
    }
}

impl<T: Element> Persist for Interner<T>
where
    Rows<T>: Persist,
{
    fn freeze(&self, name: &str, image: &mut ImageWriter) {
        self.rows.freeze(name, image);
        let mut index = vec![0; self.len() as usize * 3 / 2 + 1];
        for id in (0..self.len()).filter(|&id| self.find(self.get(id)) == Some(id)) {
            if let Some(slot) = probe(T::hash(self.get(id)), index.len()).find(|&slot| index[slot] == 0) {
                index[slot] = id + 1;
            }
        }
        image.numbers.push((format!("{name}_index"), index));
    }

    fn thaw(image: &mut ImageReader) -> Self {
        Self { rows: Rows::thaw(image), static_index: image.numbers(), index: None, recent: None }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sweep_frees_ids_for_reuse() {
        let mut interner = Interner::<u32>::default();
        let ids: Vec<u32> = (0..100).map(|n| interner.intern(&[n, n])).collect();
        interner.sweep(|id| id % 2 == 0);
        assert_eq!(interner.find(&[4, 4]), Some(ids[4]));
        assert_eq!(interner.find(&[5, 5]), None);
        assert_eq!(interner.intern(&[500]), 1);
        assert_eq!((interner.len(), interner.added()), (100, 51));
    }

    #[test]
    fn clones_grow_apart() {
        let mut interner = Interner::<u32>::default();
        (0..100).for_each(|n| assert_eq!(interner.intern(&[n]), n));
        interner.sweep(|id| id >= 30);
        for (n, id) in (1000..).zip((0..30).chain(100..200)) {
            let before = interner.clone();
            assert_eq!((interner.intern(&[n]), interner.find(&[n]), before.find(&[n])), (id, Some(id), None));
        }
        assert_eq!((interner.find(&[1000]), interner.added()), (Some(0), 200));
    }
}
