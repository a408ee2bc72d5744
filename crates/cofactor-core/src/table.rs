//! The table of row operations. The command, its help, the kernels' entry points and the tests all follow from it.
//!
//! An entry reads: `Form "name" = algebra(operands) -> number of polynomials => answer output columns`.

use crate::formula::*;
use crate::operand::*;
use crate::table_macro::operations;

pub(crate) struct OperationEntry {
    pub name: &'static str,
    pub summary: &'static str,
    pub example: &'static str,
    pub forms: &'static [Form],
}

pub(crate) struct FormEntry {
    pub name: &'static str,
    pub operation: Operation,
    pub homogeneous: bool,
    pub sign_only: bool,
    pub operands: &'static [Operand],
    pub inputs: usize,
    pub outputs: &'static [&'static str],
    pub algebra: &'static str,
    pub answer: &'static str,
}

const DET: Kind = named(&["det"]);
const SIGN: Kind = named(&["sign"]);

operations! {
    /// The extended cross product of n−1 vectors of length n = 3, 4 or 5
    Cross "cross", example "1,0,0,0,1,0" {
        Cross3 "cross3" = cross3(a: VECTOR3, b: VECTOR3) -> 3 => vector named(&["c0", "c1", "c2"]);
        Cross4 "cross4" = cross4(a: VECTOR4, b: VECTOR4, c: VECTOR4) -> 4 => vector named(&["c0", "c1", "c2", "c3"]);
        Cross5 "cross5" = cross5(a: VECTOR5, b: VECTOR5, c: VECTOR5, d: VECTOR5)
            -> 5 => vector named(&["c0", "c1", "c2", "c3", "c4"]);
    }
    /// The determinant of a matrix from 2×2 to 5×5, given by rows
    Det "det", example "1,2,3,4" {
        Det2 "det2" = det2(a0: VECTOR2, a1: VECTOR2) -> 1 => plain DET;
        Det3 "det3" = det3(a0: VECTOR3, a1: VECTOR3, a2: VECTOR3) -> 1 => plain DET;
        Det4 "det4" = det4(a0: VECTOR4, a1: VECTOR4, a2: VECTOR4, a3: VECTOR4) -> 1 => plain DET;
        Det5 "det5" = det5(a0: VECTOR5, a1: VECTOR5, a2: VECTOR5, a3: VECTOR5, a4: VECTOR5) -> 1 => plain DET;
    }
    /// The x with Ax = b, for 2 to 4 unknowns: A by rows, then b
    Solve "solve", example "2,1,1,3,3,5" {
        Solve2 "solve2" = solve2(a0: VECTOR2, a1: VECTOR2, b: VECTOR2) -> 3 => point named(&["x0", "x1"]);
        Solve3 "solve3" = solve3(a0: VECTOR3, a1: VECTOR3, a2: VECTOR3, b: VECTOR3)
            -> 4 => point named(&["x0", "x1", "x2"]);
        Solve4 "solve4" = solve4(a0: VECTOR4, a1: VECTOR4, a2: VECTOR4, a3: VECTOR4, b: VECTOR4)
            -> 5 => point named(&["x0", "x1", "x2", "x3"]);
        Solve2H "solve2_h" --homogeneous = solve2(a0: VECTOR2, a1: VECTOR2, b: VECTOR2)
            -> 3 => point_h named(&["x0", "x1", "w"]);
        Solve3H "solve3_h" --homogeneous = solve3(a0: VECTOR3, a1: VECTOR3, a2: VECTOR3, b: VECTOR3)
            -> 4 => point_h named(&["x0", "x1", "x2", "w"]);
        Solve4H "solve4_h" --homogeneous = solve4(a0: VECTOR4, a1: VECTOR4, a2: VECTOR4, a3: VECTOR4, b: VECTOR4)
            -> 5 => point_h named(&["x0", "x1", "x2", "x3", "w"]);
    }
    /// A homogeneous point divided by its w
    Euclidean "euclidean", example "2,4,6,2" {
        Euclidean2 "euclidean2" = identity(p: POINT2_H) -> 3 => point POINT2;
        Euclidean3 "euclidean3" = identity(p: POINT3_H) -> 4 => point POINT3;
    }
    /// The orientation of 3 points in 2D or 4 in 3D: −1, 0 or 1
    Orient "orient", example "0,0,1,0,0,1" {
        Orient2 "orient2" = orient2(a: POINT2, b: POINT2, c: POINT2) -> 1 => sign SIGN;
        Orient3 "orient3" = orient3(a: POINT3, b: POINT3, c: POINT3, d: POINT3) -> 1 => sign SIGN;
        Orient2H "orient2_h" --homogeneous = orient2_h(a: POINT2_H, b: POINT2_H, c: POINT2_H) -> 4 => sign SIGN;
        Orient3H "orient3_h" --homogeneous = orient3_h(a: POINT3_H, b: POINT3_H, c: POINT3_H, d: POINT3_H)
            -> 5 => sign SIGN;
    }
    /// Whether a point is inside (1), on (0) or outside (−1) the circle through 3 anticlockwise points
    Incircle "incircle", example "0,0,2,0,0,2,1,1" {
        Incircle "incircle" = incircle(a: POINT2, b: POINT2, c: POINT2, p: POINT2) -> 1 => sign SIGN;
    }
    /// Whether a point is inside (1), on (0) or outside (−1) the sphere through 4 positively oriented points
    Insphere "insphere", example "2,0,0,0,2,0,0,0,2,0,0,0,1,1,1" {
        Insphere "insphere" = insphere(a: POINT3, b: POINT3, c: POINT3, d: POINT3, p: POINT3) -> 1 => sign SIGN;
    }
    /// The line through 2 points: a 2D line, or a Plücker line in 3D
    LineFromPoints "line-from-points", example "0,1,2,2" {
        LineFromPoints2 "line_from_points2" = line_from_points2(p: POINT2, q: POINT2) -> 3 => flat LINE2;
        LineFromPoints3 "line_from_points3" = line_from_points3(p: POINT3, q: POINT3) -> 6 => flat LINE3;
        LineFromPoints2H "line_from_points2_h" --homogeneous = cross3(p: POINT2_H, q: POINT2_H) -> 3 => flat LINE2;
        LineFromPoints3H "line_from_points3_h" --homogeneous = line_from_points3_h(p: POINT3_H, q: POINT3_H)
            -> 6 => flat LINE3;
    }
    /// The point on 2 lines in 2D
    PointFromLines "point-from-lines", example "1,0,-2,0,1,-3" {
        PointFromLines "point_from_lines" = cross3(k: LINE2, l: LINE2) -> 3 => point POINT2;
        PointFromLinesH "point_from_lines_h" --homogeneous = cross3(k: LINE2, l: LINE2) -> 3 => point_h POINT2_H;
    }
    /// The plane through 3 points
    PlaneFromPoints "plane-from-points", example "0,0,1,1,0,1,0,1,1" {
        PlaneFromPoints "plane_from_points" = plane_from_points(p: POINT3, q: POINT3, r: POINT3) -> 4 => flat PLANE;
        PlaneFromPointsH "plane_from_points_h" --homogeneous = cross4(p: POINT3_H, q: POINT3_H, r: POINT3_H)
            -> 4 => flat PLANE;
    }
    /// The point on 3 planes
    PointFromPlanes "point-from-planes", example "1,0,0,-1,0,1,0,-2,0,0,1,-3" {
        PointFromPlanes "point_from_planes" = cross4(e: PLANE, f: PLANE, g: PLANE) -> 4 => point POINT3;
        PointFromPlanesH "point_from_planes_h" --homogeneous = cross4(e: PLANE, f: PLANE, g: PLANE)
            -> 4 => point_h POINT3_H;
    }
    /// The Plücker line on 2 planes
    LineFromPlanes "line-from-planes", example "1,0,0,-1,0,1,0,-2" {
        LineFromPlanes "line_from_planes" = line_from_planes(e: PLANE, f: PLANE) -> 6 => flat LINE3;
    }
    /// The line on 2 planes, as its point nearest the origin and its direction
    IntersectPlanes "intersect-planes", example "1,0,0,-1,0,1,0,-2" {
        IntersectPlanes "intersect_planes" = intersect_planes(e: PLANE, f: PLANE)
            -> 10 => point_and_direction named(&["x", "y", "z", "dx", "dy", "dz"]);
        IntersectPlanesH "intersect_planes_h" --homogeneous = intersect_planes(e: PLANE, f: PLANE)
            -> 10 => point_and_direction_h named(&["x", "y", "z", "w", "dx", "dy", "dz"]);
    }
    /// The point on a Plücker line and a plane
    PointFromLinePlane "point-from-line-plane", example "0,0,1,2,-1,0,0,0,1,-3" {
        PointFromLinePlane "point_from_line_plane" = point_from_line_plane(line: LINE3, plane: PLANE)
            -> 4 => point POINT3;
        PointFromLinePlaneH "point_from_line_plane_h" --homogeneous = point_from_line_plane(line: LINE3, plane: PLANE)
            -> 4 => point_h POINT3_H;
    }
    /// The plane through a Plücker line and a point
    PlaneFromLinePoint "plane-from-line-point", example "0,0,1,2,-1,0,1,0,0" {
        PlaneFromLinePoint "plane_from_line_point" = plane_from_line_point(line: LINE3, p: POINT3) -> 4 => flat PLANE;
        PlaneFromLinePointH "plane_from_line_point_h" --homogeneous = plane_from_line_point_h(line: LINE3, p: POINT3_H)
            -> 4 => flat PLANE;
    }
    /// How one Plücker line passes another: zero where they are coplanar
    LineSide "line-side", example "0,0,1,2,-1,0,1,0,0,0,0,0" {
        LineSide "line_side" = line_side(k: LINE3, l: LINE3) -> 1 => plain named(&["side"]);
    }
    /// The weights of a point in a triangle (2D or 3D) or a tetrahedron
    Barycentric "barycentric", example "0,0,4,0,0,4,1,2" {
        Barycentric2 "barycentric2" = barycentric2(a: POINT2, b: POINT2, c: POINT2, p: POINT2)
            -> 4 => ratios named(&["l0", "l1", "l2"]);
        BarycentricSurface "barycentric_surface" = barycentric_surface(a: POINT3, b: POINT3, c: POINT3, p: POINT3)
            -> 4 => ratios named(&["l0", "l1", "l2"]);
        Barycentric3 "barycentric3" = barycentric3(a: POINT3, b: POINT3, c: POINT3, d: POINT3, p: POINT3)
            -> 5 => ratios named(&["l0", "l1", "l2", "l3"]);
        Barycentric2H "barycentric2_h" --homogeneous = barycentric2_h(a: POINT2_H, b: POINT2_H, c: POINT2_H, p: POINT2_H)
            -> 5 => weights_h named(&["l0", "l1", "l2", "w"]);
        Barycentric3H "barycentric3_h" --homogeneous
            = barycentric3_h(a: POINT3_H, b: POINT3_H, c: POINT3_H, d: POINT3_H, p: POINT3_H)
            -> 6 => weights_h named(&["l0", "l1", "l2", "l3", "w"]);
    }
    /// The point at t between 2 points, linear in Euclidean space
    Lerp "lerp", example "0,0,4,8,0.25" {
        Lerp2 "lerp2" = lerp(p: POINT2, q: POINT2, t: SCALAR) -> 2 => plain POINT2;
        Lerp3 "lerp3" = lerp(p: POINT3, q: POINT3, t: SCALAR) -> 3 => plain POINT3;
        Lerp2H "lerp2_h" --homogeneous = lerp_h(p: POINT2_H, q: POINT2_H, t: SCALAR) -> 3 => point_h POINT2_H;
        Lerp3H "lerp3_h" --homogeneous = lerp_h(p: POINT3_H, q: POINT3_H, t: SCALAR) -> 4 => point_h POINT3_H;
    }
    /// The point at t between 2 homogeneous points, with w interpolated too
    LerpMonotonic "lerp-monotonic", example "0,0,1,4,8,2,0.5" {
        LerpMonotonic2H "lerp_monotonic2_h" --homogeneous = lerp(p: POINT2_H, q: POINT2_H, t: SCALAR)
            -> 3 => point_h POINT2_H;
        LerpMonotonic3H "lerp_monotonic3_h" --homogeneous = lerp(p: POINT3_H, q: POINT3_H, t: SCALAR)
            -> 4 => point_h POINT3_H;
    }
    /// The squared distance of a point p from the line through a with direction s
    SquaredDistance "squared-distance", example "0,0,0,1,0,0,5,3,4" {
        SquaredDistance "squared_distance" = squared_distance(a: POINT3, s: DIRECTION, p: POINT3)
            -> 2 => ratios named(&["squared_distance"]);
    }
    /// Where a ray hits a triangle: t, and the weights of its second and third vertices
    RayTriangle "ray-triangle", example "1,2,5,0,0,-1,0,0,0,4,0,0,0,4,0" {
        RayTriangle "ray_triangle" = ray_triangle(origin: POINT3, direction: DIRECTION, a: POINT3, b: POINT3, c: POINT3)
            -> 5 => hit named(&["t", "u", "v"]);
    }
}
