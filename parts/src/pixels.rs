use std::fmt::{self, Write};

/// What a monochrome display shows. As text, ready for a snapshot, lit is `#` and dark is `.`.
#[derive(Clone, PartialEq, Eq)]
pub struct Pixels {
    width: usize,
    height: usize,
    lit: Vec<bool>,
}

impl Pixels {
    /// Asks `is_lit` for each x and y, counted from the top left.
    pub fn from_fn(width: usize, height: usize, is_lit: impl Fn(usize, usize) -> bool) -> Self {
        let lit = (0..width * height).map(|index| is_lit(index % width, index / width)).collect();
        Self { width, height, lit }
    }

    /// How many columns there are.
    pub fn width(&self) -> usize {
        self.width
    }

    /// How many rows there are.
    pub fn height(&self) -> usize {
        self.height
    }

    /// Whether there is a lit pixel at this place.
    pub fn is_lit(&self, x: usize, y: usize) -> bool {
        x < self.width && y < self.height && self.lit[y * self.width + x]
    }

    /// The x and y of each lit pixel, row by row.
    pub fn lit(&self) -> Vec<(usize, usize)> {
        let indices = (0..self.lit.len()).filter(|&index| self.lit[index]);
        indices.map(|index| (index % self.width, index / self.width)).collect()
    }

    /// The part of this size whose top left is at `x` and `y`.
    #[must_use]
    pub fn crop(&self, x: usize, y: usize, width: usize, height: usize) -> Self {
        Self::from_fn(width, height, |column, row| self.is_lit(x + column, y + row))
    }
}

impl fmt::Display for Pixels {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for y in 0..self.height {
            for x in 0..self.width {
                f.write_char(if self.is_lit(x, y) { '#' } else { '.' })?;
            }
            f.write_char('\n')?;
        }
        Ok(())
    }
}

impl fmt::Debug for Pixels {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{self}")
    }
}
