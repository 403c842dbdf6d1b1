//! A hash table from two numbers to a small value, for the plain stack's innermost loop.

const VACANT: [u32; 2] = [u32::MAX; 2];
const SMALLEST: usize = 64;

/// Its size follows what it holds, however large the numbers are.
#[derive(Debug)]
pub(crate) struct PairMap<T> {
    /// A power of two of them, mostly vacant, so that the first probe nearly always hits.
    slots: Vec<([u32; 2], T)>,
    len: usize,
}

impl<T: Copy + Default> Default for PairMap<T> {
    fn default() -> Self {
        Self { slots: vec![(VACANT, T::default()); SMALLEST], len: 0 }
    }
}

impl<T: Copy + Default> PairMap<T> {
    #[inline(always)]
    fn find(&self, key: [u32; 2]) -> usize {
        let (mut index, mask) = (
            key[0].wrapping_mul(73).wrapping_add(key[1].wrapping_mul(2_654_435_761) >> 7) as usize,
            self.slots.len() - 1,
        );
        let mut step = 0;
        while self.slots[index & mask].0 != key && self.slots[index & mask].0 != VACANT {
            step += 1;
            index += step;
        }
        index & mask
    }

    /// The default if it has no such key.
    #[inline(always)]
    pub(crate) fn get(&self, key: [u32; 2]) -> T {
        self.slots[self.find(key)].1
    }

    /// The key must be new.
    pub(crate) fn insert(&mut self, key: [u32; 2], value: T) {
        if self.len * 8 >= self.slots.len() {
            let larger = Self { slots: vec![(VACANT, T::default()); self.slots.len() * 2], len: 0 };
            let old = std::mem::replace(self, larger).slots;
            old.into_iter().filter(|slot| slot.0 != VACANT).for_each(|(key, value)| self.insert(key, value));
        }
        let index = self.find(key);
        (self.slots[index], self.len) = ((key, value), self.len + 1);
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.slots)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_keeps_all_while_it_grows() {
        let mut map = super::PairMap::default();
        (1..500).for_each(|n| map.insert([n % 7 * 1024, n], n));
        assert!((1..500).all(|n| map.get([n % 7 * 1024, n]) == n && map.get([1, n]) == 0));
    }
}
