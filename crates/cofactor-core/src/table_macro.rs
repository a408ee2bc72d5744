//! The macro that turns the [table](crate::table) into types.

/// Makes [`Operation`], [`Form`] and a [`Formula`] for each form from the table.
macro_rules! operations {
    ($(
        #[doc = $summary:literal]
        $operation:ident $operation_name:literal, example $example:literal {$(
            $form:ident $name:literal $(--$homogeneous:ident)? = $algebra:ident($($operand:ident: $kind:ident),+)
                -> $polynomials:literal => $answer:ident $outputs:expr;
        )+}
    )+) => {
        /// A row operation. Its [forms](Operation::forms) differ in dimension, and in whether points carry w.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Operation {
            $(#[doc = $summary] $operation,)+
        }

        /// One way to call an [`Operation`]. A name that ends in `H` takes or gives homogeneous points.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Form {
            $($(
                #[doc = concat!("`", $operation_name, $(" --", stringify!($homogeneous),)? "` of `")]
                #[doc = concat!(stringify!($($operand: $kind),+), "`.")]
                $form,
            )+)+
        }

        $($(
            $crate::formula!(
                #[doc = concat!("The formula of [`Form::", stringify!($form), "`].")]
                pub struct $form = $algebra($($operand: $kind.width()),+) -> $polynomials
                    => answer::$answer, outputs: $outputs.width(), sign_only: operations!(@is_sign $answer),
                    matrix_width: operations!(@matrix_width $algebra), quick_sign: operations!(@quick_sign $algebra)
            );
        )+)+

        impl Operation {
            /// Every operation.
            pub const ALL: &'static [Operation] = &[$(Self::$operation),+];

            pub(crate) fn entry(self) -> &'static OperationEntry {
                static ENTRIES: &[OperationEntry] = &[$(OperationEntry {
                    name: $operation_name,
                    summary: $summary.trim_ascii(),
                    example: $example,
                    forms: &[$(Form::$form),+],
                }),+];
                &ENTRIES[self as usize]
            }
        }

        impl Form {
            /// Every form of every operation.
            pub const ALL: &'static [Form] = &[$($(Self::$form),+),+];

            pub(crate) fn entry(self) -> &'static FormEntry {
                static ENTRIES: &[FormEntry] = &[$($(FormEntry {
                    name: $name,
                    operation: Operation::$operation,
                    homogeneous: operations!(@flag $($homogeneous)?),
                    sign_only: $form::SIGN_ONLY,
                    operands: &[$(Operand::new(stringify!($operand), $kind)),+],
                    inputs: $form::INPUTS,
                    outputs: $outputs.components,
                    algebra: stringify!($algebra),
                    answer: stringify!($answer),
                }),+),+];
                &ENTRIES[self as usize]
            }

            #[doc(hidden)]
            pub fn visit<V: FormulaVisitor>(self, visitor: V) -> V::Output {
                match self {
                    $($(Self::$form => visitor.visit::<$form>(),)+)+
                }
            }
        }
    };
    // Smaller matrices cannot cancel enough to gain from it.
    (@matrix_width solve3) => { 3 };
    (@matrix_width cross4) => { 4 };
    (@matrix_width det4) => { 4 };
    (@matrix_width solve4) => { 4 };
    (@matrix_width cross5) => { 5 };
    (@matrix_width det5) => { 5 };
    (@matrix_width $other:ident) => { 0 };
    (@quick_sign orient2) => { $crate::filter::signs::orient2 };
    (@quick_sign orient3) => { $crate::filter::signs::orient3 };
    (@quick_sign orient2_h) => { $crate::filter::signs::orient2_h };
    (@quick_sign orient3_h) => { $crate::filter::signs::orient3_h };
    (@quick_sign incircle) => { $crate::filter::signs::incircle };
    (@quick_sign insphere) => { $crate::filter::signs::insphere };
    (@quick_sign $other:ident) => { $crate::filter::signs::none };
    (@flag) => { false };
    (@flag homogeneous) => { true };
    (@is_sign sign) => { true };
    (@is_sign $other:ident) => { false };
}
pub(crate) use operations;
