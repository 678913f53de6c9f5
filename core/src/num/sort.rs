//! Sorting in place, with no recursion and in little code.

use crate::lookup::Lookup;

/// Shell's sort with Knuth's gaps, which takes `O(n^1.5)` moves at worst. Up to 12 items it is an
/// insertion sort.
pub(crate) fn sort<T: Copy, K: Ord>(items: &mut [T], key: impl Fn(T) -> K) {
    let mut gap = 1;
    while 9 * gap + 4 <= items.len() {
        gap = 3 * gap + 1;
    }
    while gap > 0 {
        for start in gap..items.len() {
            let mut rest = items.get_mut(..=start).or_bug(&mut []);
            let Some(mut hole) = rest.split_off_last_mut() else {
                break;
            };
            let item = *hole;
            while let Some([before, ..]) = rest.split_off_mut(rest.len().wrapping_sub(gap)..)
                && key(*before) > key(item)
            {
                *hole = *before;
                hole = before;
            }
            *hole = item;
        }
        gap /= 3;
    }
}

#[cfg(test)]
mod tests {
    use super::sort;

    #[test]
    fn sorts_every_length_as_the_standard_sort_does() {
        for length in 0..200 {
            let mut items: [u32; 200] = core::array::from_fn(|place| (place * 7919 % 61) as u32);
            let mut expected = items;
            expected[..length].sort_unstable();
            sort(&mut items[..length], |item| item);
            assert_eq!(items, expected);
        }
    }
}
