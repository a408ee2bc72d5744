//! The builder and every traversal, against an exact search of all boxes.

mod building;
mod exact;
mod nearest;
mod points;
mod rays;
mod scenes;
