//! The simulator stands without a chip, and the code keeps to its layers.

mod imports;
mod no_chip;
