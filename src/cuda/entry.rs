//! The kernels' entry points, derived from the table of forms. The build script shares this file.

use cofactor_core::{Form, Formula, FormulaVisitor, Precision};

/// What nvcc and NVRTC are both told. Error terms are wrong if a product and a sum are fused unasked, if subnormals
/// are flushed, or if a quotient is approximate.
pub const COMPILER_OPTIONS: [&str; 4] = ["--std=c++17", "--fmad=false", "--ftz=false", "--prec-div=true"];

/// One entry point.
#[derive(Clone, Debug)]
pub struct Kernel {
    pub name: String,
    /// The group of kernels that nvcc compiles together.
    pub module: String,
    /// A translation unit that defines the kernel, given kernels/ as its include path.
    pub source: String,
}

impl Kernel {
    /// The kernel of a form for floats of `float_bytes` bytes. A sign has only the exact one.
    pub fn of_form(form: Form, float_bytes: usize, precision: Precision) -> Self {
        let (dtype, float) = if float_bytes == 4 { ("f32", "float") } else { ("f64", "double") };
        let (mode, method) = match precision {
            _ if form.is_sign() => ("exact", "signs"),
            Precision::Fast => ("fast", "fast"),
            _ => ("exact", "exact"),
        };
        let (module, outputs) = (form.name(), form.outputs());
        let name = format!("{module}_{dtype}_{mode}");
        let widths = form.operands().iter().map(|operand| operand.width.to_string()).collect::<Vec<_>>().join(", ");
        let ((algebra, answer), matrix_width) = (form.twins(), form.visit(MatrixWidth));
        let arguments = format!("{name}, {float}, {method}, {matrix_width}, {algebra}, {answer}, {outputs}, {widths}");
        let source = format!("#include \"rows.cuh\"\nCOFACTOR_ROW_KERNEL({arguments})\n");
        Self { name, module: module.to_owned(), source }
    }

    /// The kernel `name`, written out in the file `module`.cu at the top of kernels/.
    pub fn in_file(module: &str, name: &str) -> Self {
        Self { name: name.to_owned(), module: module.to_owned(), source: format!("#include \"{module}.cu\"\n") }
    }
}

struct MatrixWidth;

impl FormulaVisitor for MatrixWidth {
    type Output = usize;

    fn visit<F: Formula>(self) -> usize {
        F::MATRIX_WIDTH
    }
}
