//! The operations for one value, exact. [`evaluate`] gives the status too, and the fast precision.

use super::op::{self, Op, evaluate, exact};
use super::{HParametricLine, HPoint3, Hit, Line3, ParametricLine, Plane, Point2, Point3};
use crate::{Float, Precision, Status};

/// a × b.
///
/// ```
/// assert_eq!(cofactor::cross3([1.0, 0.0, 0.0], [0.0, 1.0, 0.0]), [0.0, 0.0, 1.0]);
/// ```
#[inline]
pub fn cross3<T: Float>(a: [T; 3], b: [T; 3]) -> [T; 3] {
    exact(op::Cross, (a, b))
}

/// a × b × c: the cofactors of a first row placed above the three. It is orthogonal to each of them.
///
/// ```
/// let (a, b, c) = ([0.0, 2.0, 0.0, 0.0], [0.0, 0.0, 3.0, 0.0], [0.0, 0.0, 0.0, 4.0]);
/// assert_eq!(cofactor::cross4(a, b, c), [24.0, 0.0, 0.0, 0.0]);
/// ```
#[inline]
pub fn cross4<T: Float>(a: [T; 4], b: [T; 4], c: [T; 4]) -> [T; 4] {
    exact(op::Cross, (a, b, c))
}

/// a × b × c × d: the cofactors of a first row placed above the four.
#[inline]
pub fn cross5<T: Float>(a: [T; 5], b: [T; 5], c: [T; 5], d: [T; 5]) -> [T; 5] {
    exact(op::Cross, (a, b, c, d))
}

/// The determinant of a 2×2 matrix.
///
/// ```
/// // Both products round to 1e18, so the plain formula gives 0.
/// assert_eq!(cofactor::det2([[1e9 + 1.0, 1e9], [1e9, 1e9 - 1.0]]), -1.0);
/// ```
#[inline]
pub fn det2<T: Float>(matrix: [[T; 2]; 2]) -> T {
    exact(op::Det, matrix)
}

/// The determinant of a 3×3 matrix.
#[inline]
pub fn det3<T: Float>(matrix: [[T; 3]; 3]) -> T {
    exact(op::Det, matrix)
}

/// The determinant of a 4×4 matrix.
#[inline]
pub fn det4<T: Float>(matrix: [[T; 4]; 4]) -> T {
    exact(op::Det, matrix)
}

/// The determinant of a 5×5 matrix.
#[inline]
pub fn det5<T: Float>(matrix: [[T; 5]; 5]) -> T {
    exact(op::Det, matrix)
}

/// The x with Ax = b, for A given by rows and 2 to 4 unknowns. NaN where A is singular.
///
/// ```
/// assert_eq!(cofactor::solve([[2.0, 1.0], [1.0, 3.0]], [3.0, 5.0]), [0.8, 1.4]);
/// ```
#[inline]
pub fn solve<T: Float, const N: usize>(matrix: [[T; N]; N], b: [T; N]) -> [T; N]
where
    op::Solve: Op<([[T; N]; N], [T; N]), Output = [T; N]>,
{
    exact(op::Solve, (matrix, b))
}

/// [`solve`] without the division: N + 1 numbers \[x·w : w\], where w = 0 if A is singular.
#[inline]
pub fn solve_h<T: Float, const N: usize, Solution>(matrix: [[T; N]; N], b: [T; N]) -> Solution
where
    op::SolveH: Op<([[T; N]; N], [T; N]), Output = Solution>,
{
    exact(op::SolveH, (matrix, b))
}

/// The orientation of three points of the plane or four of space, Euclidean or homogeneous: −1, 0 or 1.
///
/// The signs are Shewchuk's. \[a, b, c\] gives 1 where they turn anticlockwise. \[a, b, c, d\] gives 1 where d lies
/// below their plane, with a, b, c turning anticlockwise as seen from above. A coordinate that is not finite gives NaN.
/// Euclidean points may be plain arrays. [`sign`](crate::sign) gives the same as an [`Ordering`](std::cmp::Ordering).
///
/// ```
/// use cofactor::{Point2, orient};
///
/// let (a, b) = (Point2::new(12.0, 12.0), Point2::new(24.0, 24.0));
/// assert_eq!(orient([a, b, Point2::new(0.5, 0.5)]), 0.0);
/// assert_eq!(orient([a, b, Point2::new(0.5, 0.5_f64.next_up())]), 1.0);
/// assert_eq!(orient([[0.0, 0.0], [0.0, 1.0], [1.0, 0.0]]), -1.0);
/// ```
#[inline]
pub fn orient<T: Float, P, const N: usize>(points: [P; N]) -> T
where
    op::Orient: Op<[P; N], Output = T>,
{
    exact(op::Orient, points)
}

/// Whether p is inside (1), on (0) or outside (−1) the circle through a triangle's vertices. The sign is reversed
/// where they turn clockwise.
#[inline]
pub fn incircle<T: Float>(triangle: [Point2<T>; 3], p: Point2<T>) -> T {
    exact(op::Incircle, (triangle, p))
}

/// Whether p is inside (1), on (0) or outside (−1) the sphere through a tetrahedron's vertices. The sign is reversed
/// where [`orient`] gives them −1.
#[inline]
pub fn insphere<T: Float>(tetrahedron: [Point3<T>; 4], p: Point3<T>) -> T {
    exact(op::Insphere, (tetrahedron, p))
}

/// The plane through three points, Euclidean or homogeneous. All zeros where they lie on one line.
///
/// This rounds once, where `p.join(q).join(r)` rounds twice.
///
/// ```
/// use cofactor::{Plane, Point3, plane_from_points};
///
/// let [p, q, r] = [[0.0, 0.0, 5.0], [1.0, 0.0, 5.0], [0.0, 1.0, 5.0]].map(Point3::from);
/// assert_eq!(plane_from_points(p, q, r), Plane::new(0.0, 0.0, 1.0, -5.0));
/// ```
#[inline]
pub fn plane_from_points<T: Float, P>(p: P, q: P, r: P) -> Plane<T>
where
    op::Join: Op<(P, P, P), Output = Plane<T>>,
{
    exact(op::Join, (p, q, r))
}

/// The point on three planes. NaN where there is not just one.
#[inline]
pub fn point_from_planes<T: Float>(e: Plane<T>, f: Plane<T>, g: Plane<T>) -> Point3<T> {
    exact(op::MeetEuclidean, (e, f, g))
}

/// The homogeneous point on three planes, which may be at infinity. All zeros where they share a line.
#[inline]
pub fn point_from_planes_h<T: Float>(e: Plane<T>, f: Plane<T>, g: Plane<T>) -> HPoint3<T> {
    exact(op::Meet, (e, f, g))
}

/// The line on two planes, as its point nearest the origin and the cross product of their normals. NaN where they are
/// parallel.
///
/// ```
/// use cofactor::{Plane, Point3, intersect_planes};
///
/// let line = intersect_planes(Plane::new(1.0, 0.0, 0.0, -1.0), Plane::new(0.0, 1.0, 0.0, -2.0));
/// assert_eq!((line.point, line.direction), (Point3::new(1.0, 2.0, 0.0), [0.0, 0.0, 1.0]));
/// ```
#[inline]
pub fn intersect_planes<T: Float>(e: Plane<T>, f: Plane<T>) -> ParametricLine<T> {
    exact(op::IntersectPlanes, (e, f))
}

/// [`intersect_planes`] without the division.
#[inline]
pub fn intersect_planes_h<T: Float>(e: Plane<T>, f: Plane<T>) -> HParametricLine<T> {
    exact(op::IntersectPlanesH, (e, f))
}

/// d₁·m₂ + d₂·m₁: zero where two lines lie in one plane. Otherwise its sign tells which way round they pass.
#[inline]
pub fn line_side<T: Float>(k: Line3<T>, l: Line3<T>) -> T {
    exact(op::LineSide, (k, l))
}

/// The weights of p in a triangle or tetrahedron, one for each vertex. NaN where the cell is flat.
///
/// For a triangle in space, p is projected along its normal. Homogeneous points give homogeneous weights, with their
/// common divisor last; a triangle of those must be in the plane.
///
/// ```
/// use cofactor::{Point2, barycentric};
///
/// let far = 1e6_f32;
/// let triangle = [[far, far], [far + 4.0, far], [far, far + 4.0]].map(Point2::from);
/// assert_eq!(barycentric(triangle, Point2::new(far + 1.0, far + 2.0)), [0.25, 0.25, 0.5]);
/// ```
#[inline]
pub fn barycentric<P, const N: usize, Weights>(cell: [P; N], p: P) -> Weights
where
    op::Barycentric: Op<([P; N], P), Output = Weights>,
{
    exact(op::Barycentric, (cell, p))
}

/// p + t·(q − p), for Euclidean or homogeneous points. Equal steps of t are equal steps in Euclidean space.
///
/// ```
/// use cofactor::{Point2, lerp};
///
/// let (p, q) = (Point2::new(1e20, 0.0), Point2::new(0.1, 8.0));
/// assert_eq!(lerp(p, q, 1.0), q);
/// ```
#[inline]
pub fn lerp<T: Float, P>(p: P, q: P, t: T) -> P
where
    op::Lerp: Op<(P, P, T), Output = P>,
{
    exact(op::Lerp, (p, q, t))
}

/// p + t·(q − p) on all the coordinates of homogeneous points, w included. Where both w have one sign, it covers the
/// same segment as [`lerp`], at an uneven pace.
#[inline]
pub fn lerp_monotonic<T: Float, P>(p: P, q: P, t: T) -> P
where
    op::LerpMonotonic: Op<(P, P, T), Output = P>,
{
    exact(op::LerpMonotonic, (p, q, t))
}

/// The squared distance of p from the line through a with that direction. NaN where the direction is zero.
#[inline]
pub fn squared_distance<T: Float>(a: Point3<T>, direction: [T; 3], p: Point3<T>) -> T {
    exact(op::SquaredDistance, (a, direction, p))
}

/// Where a ray hits a triangle, from either side. Edges and vertices belong to the triangle, so no ray slips between
/// two that share them.
///
/// `None` for a miss, and also where the ray lies in the triangle's plane, the triangle is flat, the direction is zero
/// or a number is not finite. [`evaluate`] tells these apart.
///
/// ```
/// use cofactor::{Hit, Point3, ray_triangle};
///
/// let triangle = [[0.0, 0.0, 0.0], [4.0, 0.0, 0.0], [0.0, 4.0, 0.0]].map(Point3::from);
/// let origin = Point3::new(1.0, 2.0, 5.0);
/// assert_eq!(ray_triangle(origin, [0.0, 0.0, -1.0], triangle), Some(Hit { t: 5.0, u: 0.25, v: 0.5 }));
/// assert_eq!(ray_triangle(origin, [0.0, 0.0, 1.0], triangle), None);
/// ```
#[inline]
pub fn ray_triangle<T: Float>(origin: Point3<T>, direction: [T; 3], triangle: [Point3<T>; 3]) -> Option<Hit<T>> {
    let (hit, status) = evaluate(op::RayTriangle, (origin, direction, triangle), Precision::Exact);
    matches!(status, Status::Ok | Status::OutOfRange).then_some(hit)
}
