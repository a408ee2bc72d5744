//! The items of `cofactor`.

use cofactor::op::*;
use cofactor::probe::MeshError;
use cofactor::*;

use crate::prelude::*;

numbers! {
    Form: Cross3 Cross4 Cross5 Det2 Det3 Det4 Det5 Solve2 Solve3 Solve4 Solve2H Solve3H Solve4H Euclidean2
        Euclidean3 Orient2 Orient3 Orient2H Orient3H Incircle Insphere LineFromPoints2 LineFromPoints3
        LineFromPoints2H LineFromPoints3H PointFromLines PointFromLinesH PlaneFromPoints PlaneFromPointsH
        PointFromPlanes PointFromPlanesH LineFromPlanes IntersectPlanes IntersectPlanesH PointFromLinePlane
        PointFromLinePlaneH PlaneFromLinePoint PlaneFromLinePointH LineSide Barycentric2 BarycentricSurface
        Barycentric3 Barycentric2H Barycentric3H Lerp2 Lerp3 Lerp2H Lerp3H LerpMonotonic2H LerpMonotonic3H
        SquaredDistance RayTriangle;
    Operation: Cross Det Solve Euclidean Orient Incircle Insphere LineFromPoints PointFromLines
        PlaneFromPoints PointFromPlanes LineFromPlanes IntersectPlanes PointFromLinePlane PlaneFromLinePoint
        LineSide Barycentric Lerp LerpMonotonic SquaredDistance RayTriangle;
    Precision: Exact Fast;
    Status: Ok Rescaled AtInfinity Degenerate OutOfRange NotFinite Miss Snapped;
}

fields! {
    ArrayColumn<'static, f64>: ArrayColumn::Each { 0: &'static Array<f64> }, ArrayColumn::Same { 0: &'static
        Array<f64> }, ArrayColumn::Indexed { values: &'static Array<f64>, indices: &'static Indices, column:
        usize };
    Column<'static, f64>: Column::Each { 0: &'static [f64] }, Column::Same { 0: &'static [f64] },
        Column::Indexed { values: &'static [f64], indices: &'static [u32], stride: usize };
    CudaError: CudaError::NoDriver {}, CudaError::OldDriver { found: String }, CudaError::NoDevice {},
        CudaError::NoSuchDevice { ordinal: usize, count: usize }, CudaError::NoCompiler { detail: String },
        CudaError::NoKernel { kernel: String, architecture: u32, driver: String, attempts: String },
        CudaError::OutOfMemory { memory: &'static str, bytes: usize }, CudaError::Driver { call: &'static str,
        code: u32, description: String };
    Device: Device::Auto {}, Device::Cpu {}, Device::AnyCuda {}, Device::Cuda { 0: usize };
    Error: Error::Shape { 0: ShapeError }, Error::Mesh { 0: MeshError }, Error::Length { what: String,
        expected: usize, found: usize }, Error::Index { operand: &'static str, what: &'static str, index:
        usize, count: usize }, Error::ForeignArray {}, Error::OutOfMemory { rows: usize }, Error::Threads {
        threads: usize, cause: String }, Error::Environment { 0: String }, Error::Cuda { 0: CudaError };
    ShapeError: ShapeError::PartialRow { form: Form, numbers: usize }, ShapeError::OperandCount { form: Form,
        found: usize }, ShapeError::OperandLength { operand: &'static str, unit: &'static str, expected:
        usize, found: usize }, ShapeError::IndexOutOfRange { operand: &'static str, row: usize, index: u32,
        values: usize };
    ArrayOutput<f64>: ArrayOutput { values: Array<f64>, report: Report };
    GpuInfo: GpuInfo { name: String, architecture: u32, memory: usize, kernels: Result<String, CudaError> };
    HParametricLine<f64>: HParametricLine { point: HPoint3<f64>, direction: [f64; 3] };
    HPoint2<f64>: HPoint2 { x: f64, y: f64, w: f64 };
    HPoint3<f64>: HPoint3 { x: f64, y: f64, z: f64, w: f64 };
    Hit<f64>: Hit { t: f64, u: f64, v: f64 };
    Indexed<'static, f64, u32>: Indexed { 0: &'static [f64], 1: &'static [u32] };
    Line2<f64>: Line2 { a: f64, b: f64, c: f64 };
    Line3<f64>: Line3 { direction: [f64; 3], moment: [f64; 3] };
    Operand: Operand { name: &'static str, width: usize, is_point: bool };
    Output<f64>: Output { values: Vec<f64>, statuses: Vec<Status> };
    ParametricLine<f64>: ParametricLine { point: Point3<f64>, direction: [f64; 3] };
    Plane<f64>: Plane { a: f64, b: f64, c: f64, d: f64 };
    Point2<f64>: Point2 { x: f64, y: f64 };
    Point3<f64>: Point3 { x: f64, y: f64, z: f64 };
    Report: Report { gpu_rows: usize, cpu_rows: usize, exact_rows: usize };
    Same<f64>: Same { 0: f64 };
    Survey: Survey { driver: Option<String>, gpus: Result<Vec<GpuInfo>, CudaError>, compilers: Vec<(PathBuf,
        Result<String, String>)>, built_in: Vec<u32>, cache: Option<PathBuf> };
}

traits! {
    ArrayColumn<'static, f64>: Clone + Copy + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    Column<'static, f64>: Clone + Copy + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    CudaError: Clone + Debug + Display + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + StdError;
    Device: Clone + Copy + Debug + Default + Display + PartialEq + Eq + Hash + Send + Sync + Unpin +
        UnwindSafe + RefUnwindSafe + FromStr;
    Error: Debug + Display + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + StdError;
    Form: Clone + Copy + Debug + Display + PartialEq + Eq + Hash + Send + Sync + Unpin + UnwindSafe +
        RefUnwindSafe;
    Operation: Clone + Copy + Debug + Display + PartialEq + Eq + Hash + Send + Sync + Unpin + UnwindSafe +
        RefUnwindSafe;
    Precision: Clone + Copy + Debug + Default + PartialEq + Eq + Hash + Send + Sync + Unpin + UnwindSafe +
        RefUnwindSafe;
    ShapeError: Clone + Debug + Display + PartialEq + Eq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe +
        StdError;
    Status: Clone + Copy + Debug + Default + Display + PartialEq + Eq + PartialOrd + Ord + Hash + Send + Sync
        + Unpin + UnwindSafe + RefUnwindSafe + Zeroable + NoUninit;
    Barycentric: Clone + Copy + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    Cross: Clone + Copy + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    Det: Clone + Copy + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    Euclidean: Clone + Copy + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    Incircle: Clone + Copy + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    Insphere: Clone + Copy + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    IntersectPlanes: Clone + Copy + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    IntersectPlanesH: Clone + Copy + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    Join: Clone + Copy + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    Lerp: Clone + Copy + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    LerpMonotonic: Clone + Copy + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    LineSide: Clone + Copy + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    Meet: Clone + Copy + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    MeetEuclidean: Clone + Copy + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    Orient: Clone + Copy + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    RayTriangle: Clone + Copy + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    Solve: Clone + Copy + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    SolveH: Clone + Copy + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    SquaredDistance: Clone + Copy + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    Array<f64>: Debug + Default + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    ArrayOutput<f64>: Debug + Default + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    ArrayRows<'static, f64>: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    Engine: Debug + Send + Sync + Unpin;
    EngineBuilder: Clone + Debug + Default + Send + Sync + Unpin;
    GpuInfo: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    HParametricLine<f64>: Clone + Copy + Debug + Default + PartialEq + Send + Sync + Unpin + UnwindSafe +
        RefUnwindSafe + Pod + Zeroable;
    HPoint2<f64>: Clone + Copy + Debug + Default + PartialEq + Send + Sync + Unpin + UnwindSafe +
        RefUnwindSafe + Pod + Zeroable;
    HPoint3<f64>: Clone + Copy + Debug + Default + PartialEq + Send + Sync + Unpin + UnwindSafe +
        RefUnwindSafe + Pod + Zeroable;
    Hit<f64>: Clone + Copy + Debug + Default + PartialEq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe +
        Pod + Zeroable;
    Indexed<'static, f64, u32>: Clone + Copy + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    Indices: Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    Line2<f64>: Clone + Copy + Debug + Default + PartialEq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe
        + Pod + Zeroable;
    Line3<f64>: Clone + Copy + Debug + Default + PartialEq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe
        + Pod + Zeroable;
    Operand: Clone + Copy + Debug + PartialEq + Eq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    Output<f64>: Clone + Debug + PartialEq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    ParametricLine<f64>: Clone + Copy + Debug + Default + PartialEq + Send + Sync + Unpin + UnwindSafe +
        RefUnwindSafe + Pod + Zeroable;
    ParseDeviceError: Clone + Debug + Display + PartialEq + Eq + Send + Sync + Unpin + UnwindSafe +
        RefUnwindSafe + StdError;
    Plane<f64>: Clone + Copy + Debug + Default + PartialEq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe
        + Pod + Zeroable;
    Point2<f64>: Clone + Copy + Debug + Default + PartialEq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe
        + Pod + Zeroable;
    Point3<f64>: Clone + Copy + Debug + Default + PartialEq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe
        + Pod + Zeroable;
    Report: Clone + Copy + Debug + Default + PartialEq + Eq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe
        + AddAssign;
    Rows<'static, f64>: Clone + Copy + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    Same<f64>: Clone + Copy + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    Survey: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
}

consts! {
    Form::ALL: &'static [Form];
    Operation::ALL: &'static [Operation];
    Status::ALL: &'static [Status];
}

calls! {
    [] Form::name(this: Form) -> &'static str;
    [] Form::operation(this: Form) -> Operation;
    [] Form::homogeneous(this: Form) -> bool;
    [] Form::is_sign(this: Form) -> bool;
    [] Form::operands(this: Form) -> &'static [Operand];
    [] Form::inputs(this: Form) -> usize;
    [] Form::outputs(this: Form) -> usize;
    [] Form::input_columns(this: Form) -> Vec<String>;
    [] Form::output_columns(this: Form) -> &'static [&'static str];
    [] Operation::name(this: Operation) -> &'static str;
    [] Operation::summary(this: Operation) -> &'static str;
    [] Operation::example(this: Operation) -> &'static str;
    [] Operation::forms(this: Operation) -> &'static [Form];
    [] Status::name(this: Status) -> &'static str;
    [] Status::code(this: Status) -> u8;
    [] Status::from_code(code: u8) -> Option<Status>;
    [P, const N: usize, Weights] barycentric(cell: [P; N], p: P) -> Weights where [Barycentric: Op<([P; N],
        P), Output = Weights>];
    [T: Float] cross3(a: [T; 3], b: [T; 3]) -> [T; 3];
    [T: Float] cross3_matrix(a: [T; 3]) -> [[T; 3]; 3];
    [T: Float] cross4(a: [T; 4], b: [T; 4], c: [T; 4]) -> [T; 4];
    [T: Float] cross4_matrix(a: [T; 4], b: [T; 4]) -> [[T; 4]; 4];
    [T: Float] cross5(a: [T; 5], b: [T; 5], c: [T; 5], d: [T; 5]) -> [T; 5];
    [T: Float] cross5_matrix(a: [T; 5], b: [T; 5], c: [T; 5]) -> [[T; 5]; 5];
    [T: Float] det2(matrix: [[T; 2]; 2]) -> T;
    [T: Float] det3(matrix: [[T; 3]; 3]) -> T;
    [T: Float] det4(matrix: [[T; 4]; 4]) -> T;
    [T: Float] det5(matrix: [[T; 5]; 5]) -> T;
    [O: Op<Operands>, Operands] evaluate(op: O, operands: Operands, precision: Precision) -> (O::Output,
        Status);
    [T: Float] incircle(triangle: [Point2<T>; 3], p: Point2<T>) -> T;
    [T: Float] insphere(tetrahedron: [Point3<T>; 4], p: Point3<T>) -> T;
    [T: Float] intersect_planes(e: Plane<T>, f: Plane<T>) -> ParametricLine<T>;
    [T: Float] intersect_planes_h(e: Plane<T>, f: Plane<T>) -> HParametricLine<T>;
    [T: Float, P] lerp(p: P, q: P, t: T) -> P where [Lerp: Op<(P, P, T), Output = P>];
    [T: Float, P] lerp_monotonic(p: P, q: P, t: T) -> P where [LerpMonotonic: Op<(P, P, T), Output = P>];
    [T: Float] line_side(k: Line3<T>, l: Line3<T>) -> T;
    [T: Float, P, const N: usize] orient(points: [P; N]) -> T where [Orient: Op<[P; N], Output = T>];
    [T: Float, P] plane_from_points(p: P, q: P, r: P) -> Plane<T> where [Join: Op<(P, P, P), Output =
        Plane<T>>];
    [T: Float] point_from_planes(e: Plane<T>, f: Plane<T>, g: Plane<T>) -> Point3<T>;
    [T: Float] point_from_planes_h(e: Plane<T>, f: Plane<T>, g: Plane<T>) -> HPoint3<T>;
    [T: Float] ray_triangle(origin: Point3<T>, direction: [T; 3], triangle: [Point3<T>; 3]) -> Option<Hit<T>>;
    [T: Float, const N: usize] solve(matrix: [[T; N]; N], b: [T; N]) -> [T; N] where [Solve: Op<([[T; N]; N],
        [T; N]), Output = [T; N]>];
    [T: Float, const N: usize, Solution] solve_h(matrix: [[T; N]; N], b: [T; N]) -> Solution where [SolveH:
        Op<([[T; N]; N], [T; N]), Output = Solution>];
    [T: Float] squared_distance(a: Point3<T>, direction: [T; 3], p: Point3<T>) -> T;
    [T] Array::len(this: &Array<T>) -> usize;
    [T] Array::is_empty(this: &Array<T>) -> bool;
    [T] Array::is_on_gpu(this: &Array<T>) -> bool;
    [T: Float] Array::to_vec(this: &Array<T>) -> Result<Vec<T>, Error>;
    [T] ArrayOutput::statuses(this: &ArrayOutput<T>) -> Result<Vec<Status>, Error>;
    ['a, T: Float] ArrayRows::packed(form: Form, rows: &'a Array<T>) -> Result<ArrayRows<'a, T>, Error>;
    ['a, T: Float] ArrayRows::columns(form: Form, count: usize, columns: &[ArrayColumn<'a, T>]) ->
        Result<ArrayRows<'a, T>, Error>;
    [T: Float] Engine::upload(this: &Engine, values: &[T]) -> Result<Array<T>, Error>;
    [const COLUMNS: usize] Engine::upload_indices(this: &Engine, rows: &[[u32; COLUMNS]]) -> Result<Indices,
        Error>;
    [T: Float] Engine::apply(this: &Engine, rows: &ArrayRows<'_, T>) -> Result<ArrayOutput<T>, Error>;
    [T: Float] Engine::apply_into(this: &Engine, rows: &ArrayRows<'_, T>, output: &mut ArrayOutput<T>) ->
        Result<(), Error>;
    [] Engine::cpu() -> Engine;
    [] Engine::builder() -> EngineBuilder;
    [T: Float] Engine::run(this: &Engine, rows: Rows<'_, T>) -> Result<Output<T>, Error>;
    [T: Float] Engine::run_into(this: &Engine, rows: Rows<'_, T>, values: &mut [T], statuses: &mut [Status])
        -> Result<Report, Error>;
    [T: Float] Engine::batch_rows<T>(this: &Engine, form: Form, total_rows: Option<u64>) -> Option<usize>;
    [R: Send] Engine::install(this: &Engine, work: impl FnOnce() -> R + Send) -> R;
    [] Engine::threads(this: &Engine) -> usize;
    [] Engine::precision(this: &Engine) -> Precision;
    [] Engine::description(this: &Engine) -> String;
    [O: Op<S::Operands>, S: Source] Engine::map(this: &Engine, op: O, source: S) -> Result<Output<O::Output>,
        Error>;
    [O: Op<S::Operands>, S: Source] Engine::map_into(this: &Engine, op: O, source: S, values: &mut
        [O::Output], statuses: &mut [Status]) -> Result<Report, Error>;
    [] EngineBuilder::device(this: EngineBuilder, device: Device) -> EngineBuilder;
    [] EngineBuilder::threads(this: EngineBuilder, threads: usize) -> EngineBuilder;
    [] EngineBuilder::precision(this: EngineBuilder, precision: Precision) -> EngineBuilder;
    [] EngineBuilder::gpu_rank(this: EngineBuilder, rank: usize) -> EngineBuilder;
    [] EngineBuilder::on_warning(this: EngineBuilder, handler: impl Fn(&str) + Send + Sync + 'static) ->
        EngineBuilder;
    [] EngineBuilder::build(this: EngineBuilder) -> Result<Engine, Error>;
    [T: Float] HParametricLine::to_array(this: HParametricLine<T>) -> [T; 7];
    [T: Float] HPoint2::same_as(this: HPoint2<T>, other: HPoint2<T>) -> bool;
    [T: Float] HPoint2::is_at_infinity(this: HPoint2<T>) -> bool;
    [T: Float] HPoint2::is_degenerate(this: HPoint2<T>) -> bool;
    [T: Float] HPoint2::normalize_exponent(this: HPoint2<T>) -> HPoint2<T>;
    [T: Float] HPoint2::compare_distances(this: HPoint2<T>, a: HPoint2<T>, b: HPoint2<T>) -> Option<Ordering>;
    [T: Float] HPoint2::nearer(this: HPoint2<T>, a: HPoint2<T>, b: HPoint2<T>) -> Option<HPoint2<T>>;
    [T: Float] HPoint2::to_array(this: HPoint2<T>) -> [T; 3];
    [T: Float] HPoint2::to_euclidean(this: HPoint2<T>) -> Point2<T>;
    [T: Float] HPoint2::join(this: HPoint2<T>, other: HPoint2<T>) -> Line2<T>;
    [T: Float] HPoint2::dual(this: HPoint2<T>) -> Line2<T>;
    [T: Float] HPoint2::new(x: T, y: T, w: T) -> HPoint2<T>;
    [T: Float] HPoint2::at_infinity(numbers: [T; 2]) -> HPoint2<T>;
    [T: Float] HPoint3::same_as(this: HPoint3<T>, other: HPoint3<T>) -> bool;
    [T: Float] HPoint3::is_at_infinity(this: HPoint3<T>) -> bool;
    [T: Float] HPoint3::is_degenerate(this: HPoint3<T>) -> bool;
    [T: Float] HPoint3::normalize_exponent(this: HPoint3<T>) -> HPoint3<T>;
    [T: Float] HPoint3::compare_distances(this: HPoint3<T>, a: HPoint3<T>, b: HPoint3<T>) -> Option<Ordering>;
    [T: Float] HPoint3::nearer(this: HPoint3<T>, a: HPoint3<T>, b: HPoint3<T>) -> Option<HPoint3<T>>;
    [T: Float] HPoint3::to_array(this: HPoint3<T>) -> [T; 4];
    [T: Float] HPoint3::to_euclidean(this: HPoint3<T>) -> Point3<T>;
    [T: Float, PointOrLine, Joined] HPoint3::join(this: HPoint3<T>, other: PointOrLine) -> Joined where [Join:
        Op<(HPoint3<T>, PointOrLine), Output = Joined>];
    [T: Float] HPoint3::dual(this: HPoint3<T>) -> Plane<T>;
    [T: Float] HPoint3::new(x: T, y: T, z: T, w: T) -> HPoint3<T>;
    [T: Float] HPoint3::at_infinity(numbers: [T; 3]) -> HPoint3<T>;
    [T: Float] Hit::to_array(this: Hit<T>) -> [T; 3];
    [] Indices::rows(this: &Indices) -> usize;
    [T: Float] Line2::same_as(this: Line2<T>, other: Line2<T>) -> bool;
    [T: Float] Line2::is_at_infinity(this: Line2<T>) -> bool;
    [T: Float] Line2::is_degenerate(this: Line2<T>) -> bool;
    [T: Float] Line2::normalize_exponent(this: Line2<T>) -> Line2<T>;
    [T: Float] Line2::to_array(this: Line2<T>) -> [T; 3];
    [T: Float] Line2::meet(this: Line2<T>, other: Line2<T>) -> HPoint2<T>;
    [T: Float] Line2::meet_euclidean(this: Line2<T>, other: Line2<T>) -> Point2<T>;
    [T: Float] Line2::dual(this: Line2<T>) -> HPoint2<T>;
    [T: Float] Line2::new(a: T, b: T, c: T) -> Line2<T>;
    [T: Float] Line2::normal(this: Line2<T>) -> [T; 2];
    [T: Float] Line3::same_as(this: Line3<T>, other: Line3<T>) -> bool;
    [T: Float] Line3::is_at_infinity(this: Line3<T>) -> bool;
    [T: Float] Line3::is_degenerate(this: Line3<T>) -> bool;
    [T: Float] Line3::normalize_exponent(this: Line3<T>) -> Line3<T>;
    [T: Float] Line3::to_array(this: Line3<T>) -> [T; 6];
    [T: Float, P] Line3::join(this: Line3<T>, point: P) -> Plane<T> where [Join: Op<(Line3<T>, P), Output =
        Plane<T>>];
    [T: Float] Line3::meet(this: Line3<T>, plane: Plane<T>) -> HPoint3<T>;
    [T: Float] Line3::meet_euclidean(this: Line3<T>, plane: Plane<T>) -> Point3<T>;
    [T: Float] Line3::dual(this: Line3<T>) -> Line3<T>;
    [T: Float] Line3::new(direction: [T; 3], moment: [T; 3]) -> Line3<T>;
    [T: Float] ParametricLine::to_array(this: ParametricLine<T>) -> [T; 6];
    [T: Float] Plane::same_as(this: Plane<T>, other: Plane<T>) -> bool;
    [T: Float] Plane::is_at_infinity(this: Plane<T>) -> bool;
    [T: Float] Plane::is_degenerate(this: Plane<T>) -> bool;
    [T: Float] Plane::normalize_exponent(this: Plane<T>) -> Plane<T>;
    [T: Float] Plane::to_array(this: Plane<T>) -> [T; 4];
    [T: Float, PlaneOrLine, Met] Plane::meet(this: Plane<T>, other: PlaneOrLine) -> Met where [Meet:
        Op<(Plane<T>, PlaneOrLine), Output = Met>];
    [T: Float] Plane::meet_euclidean(this: Plane<T>, line: Line3<T>) -> Point3<T>;
    [T: Float] Plane::dual(this: Plane<T>) -> HPoint3<T>;
    [T: Float] Plane::new(a: T, b: T, c: T, d: T) -> Plane<T>;
    [T: Float] Plane::normal(this: Plane<T>) -> [T; 3];
    [T: Float] Point2::compare_distances(this: Point2<T>, a: Point2<T>, b: Point2<T>) -> Option<Ordering>;
    [T: Float] Point2::nearer(this: Point2<T>, a: Point2<T>, b: Point2<T>) -> Option<Point2<T>>;
    [T: Float] Point2::to_array(this: Point2<T>) -> [T; 2];
    [T: Float] Point2::to_homogeneous(this: Point2<T>) -> HPoint2<T>;
    [T: Float] Point2::join(this: Point2<T>, other: Point2<T>) -> Line2<T>;
    [T: Float] Point2::dual(this: Point2<T>) -> Line2<T>;
    [T: Float] Point2::new(x: T, y: T) -> Point2<T>;
    [T: Float] Point3::compare_distances(this: Point3<T>, a: Point3<T>, b: Point3<T>) -> Option<Ordering>;
    [T: Float] Point3::nearer(this: Point3<T>, a: Point3<T>, b: Point3<T>) -> Option<Point3<T>>;
    [T: Float] Point3::to_array(this: Point3<T>) -> [T; 3];
    [T: Float] Point3::to_homogeneous(this: Point3<T>) -> HPoint3<T>;
    [T: Float, PointOrLine, Joined] Point3::join(this: Point3<T>, other: PointOrLine) -> Joined where [Join:
        Op<(Point3<T>, PointOrLine), Output = Joined>];
    [T: Float] Point3::dual(this: Point3<T>) -> Plane<T>;
    [T: Float] Point3::new(x: T, y: T, z: T) -> Point3<T>;
    ['a, T] Rows::packed(form: Form, numbers: &'a [T]) -> Result<Rows<'a, T>, ShapeError> where [T: Float];
    ['a, T] Rows::columns(form: Form, len: usize, columns: &[Column<'a, T>]) -> Result<Rows<'a, T>,
        ShapeError> where [T: Float];
    ['a, T] Rows::form(this: &Rows<'a, T>) -> Form where [T: Float];
    ['a, T] Rows::len(this: &Rows<'a, T>) -> usize where [T: Float];
    ['a, T] Rows::is_empty(this: &Rows<'a, T>) -> bool where [T: Float];
    ['a, T] Rows::slice(this: &Rows<'a, T>, range: Range<usize>) -> Rows<'a, T> where [T: Float];
    [] Survey::take() -> Survey;
}
