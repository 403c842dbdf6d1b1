//! Bit sets over `u32` words, which is the form that generated code can hold.

pub(crate) fn words_for(bits: usize) -> usize {
    bits.div_ceil(32)
}

/// Bits past the end are unset, so a set stays valid while its universe grows.
#[inline]
pub(crate) fn has_bit(words: &[u32], bit: u32) -> bool {
    words.get(bit as usize / 32).is_some_and(|word| word >> (bit % 32) & 1 != 0)
}

/// Returns whether the bit was unset.
#[inline]
pub(crate) fn set_bit(words: &mut [u32], bit: u32) -> bool {
    let (word, mask) = (&mut words[bit as usize / 32], 1 << (bit % 32));
    let fresh = *word & mask == 0;
    *word |= mask;
    fresh
}

pub(crate) fn ones(words: &[u32]) -> impl Iterator<Item = u32> + '_ {
    let (mut next_word, mut rest) = (0, 0u32);
    std::iter::from_fn(move || {
        while rest == 0 {
            rest = *words.get(next_word)?;
            next_word += 1;
        }
        let bit = rest.trailing_zeros();
        rest &= rest - 1;
        Some((next_word as u32 - 1) * 32 + bit)
    })
}

/// A bit set that grows on demand.
#[derive(Clone, Debug, Default)]
pub(crate) struct Bits(Vec<u32>);

impl Bits {
    /// All below `bits`, and perhaps a few more.
    pub(crate) fn full(bits: usize) -> Self {
        Self(vec![u32::MAX; words_for(bits)])
    }

    pub(crate) fn with_capacity(bits: usize) -> Self {
        Self(vec![0; words_for(bits)])
    }

    #[inline]
    pub(crate) fn contains(&self, bit: u32) -> bool {
        has_bit(&self.0, bit)
    }

    /// Returns whether the bit was unset.
    #[inline]
    pub(crate) fn insert(&mut self, bit: u32) -> bool {
        super::grown(&mut self.0, bit as usize / 32);
        set_bit(&mut self.0, bit)
    }

    pub(crate) fn remove(&mut self, bit: u32) {
        if let Some(word) = self.0.get_mut(bit as usize / 32) {
            *word &= !(1 << (bit % 32));
        }
    }

    pub(crate) fn clear(&mut self) {
        self.0.fill(0);
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = u32> + '_ {
        ones(&self.0)
    }

    pub(crate) fn words(&self) -> &[u32] {
        &self.0
    }
}

impl FromIterator<u32> for Bits {
    fn from_iter<I: IntoIterator<Item = u32>>(members: I) -> Self {
        let mut bits = Self::default();
        bits.extend(members);
        bits
    }
}

impl Extend<u32> for Bits {
    fn extend<I: IntoIterator<Item = u32>>(&mut self, members: I) {
        for member in members {
            self.insert(member);
        }
    }
}

impl From<Vec<u32>> for Bits {
    fn from(words: Vec<u32>) -> Self {
        Self(words)
    }
}
