//! An immutable multimap from dense keys, in two flat arrays.

#[derive(Debug, Default)]
pub(crate) struct Groups<T> {
    starts: Vec<u32>,
    values: Vec<T>,
}

impl<T: Copy + Default> Groups<T> {
    /// Groups `pairs` by key. Values keep their order.
    pub(crate) fn new(pairs: &[(u32, T)]) -> Self {
        let keys = pairs.iter().map(|&(key, _)| key as usize + 1).max().unwrap_or(0);
        let mut starts = vec![0u32; keys + 1];
        for &(key, _) in pairs {
            starts[key as usize] += 1;
        }
        for key in 1..=keys {
            starts[key] += starts[key - 1];
        }
        let mut values = vec![T::default(); pairs.len()];
        for &(key, value) in pairs.iter().rev() {
            starts[key as usize] -= 1;
            values[starts[key as usize] as usize] = value;
        }
        Self { starts, values }
    }

    #[inline]
    pub(crate) fn get(&self, key: u32) -> &[T] {
        match self.starts.get(key as usize..).and_then(<[u32]>::first_chunk) {
            Some(&[start, end]) => &self.values[start as usize..end as usize],
            _ => &[],
        }
    }
}
